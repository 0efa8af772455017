pcscf_test(rx_tests pcscf_rx)
pcscf_python_test(rx)
