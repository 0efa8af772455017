pcscf_test(common_tests pcscf_common)
