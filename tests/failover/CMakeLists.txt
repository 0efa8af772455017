# They mostly wait for leases and for VRRP, so they run side by side.
pcscf_python_test(failover_takeover test_takeover.py)
pcscf_python_test(failover_redis --ignore=test_takeover.py)
