pcscf_test(n5_tests pcscf_daemon)
pcscf_python_test(n5_daemon)
