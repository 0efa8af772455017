pcscf_python_test(failover)
