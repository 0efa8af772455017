"""Waiting for a condition. No test passes or fails by how fast something is."""

import time

PATIENCE = 60


def wait_for(condition, what, patience=PATIENCE):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + patience
    pause = 0.005
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {patience} s for {what}"
        time.sleep(pause)
        pause = min(2 * pause, 0.05)
    return value
