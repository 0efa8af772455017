pcscf_python_test(interop)
