pcscf_python_test(together)
