pcscf_python_test(restart)
