pcscf_test(dataplane_tests pcscf_dataplane OpenSSL::SSL)
