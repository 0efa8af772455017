pcscf_python_test(shell)
