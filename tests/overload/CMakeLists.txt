pcscf_python_test(overload)
