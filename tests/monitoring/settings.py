"""Groups of keys that make a test independent of the machine's speed."""

QUICK_ALARMS = {"raise_after_ms": 0, "clear_after_ms": 0}
NO_RETRANSMISSIONS = {f"{profile}_{timer}_ms": 60000 for profile in ("air", "wired") for timer in ("t1", "t2")}
