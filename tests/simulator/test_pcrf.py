"""pcscf-sim as the PCRF of the real pcscfd."""
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))

from lab.network import IPV4, IPV6, Lab, wait_for  # noqa: E402
from lab.pcscfd import Pcscfd, rx_group  # noqa: E402
from lab.simulator import Simulator, problems  # noqa: E402

PHONES = 280


@pytest.mark.parametrize("addresses", [IPV4, IPV6], ids=["ipv4", "ipv6"])
def test_every_make_gets_its_bearers_over_memif_and_no_session_is_left(addresses):
    with Lab("memif", addresses) as lab:
        pcscfd = Pcscfd(lab, "shards = 2;", rx_group(lab))
        steps = ["register", "call", "refresh", "cancel", "deregister"]
        simulator = Simulator(lab, [*steps, "wait"], ["--pcrf", "--phones", PHONES, "--profile", "all"])
        for _ in steps:
            report = simulator.step()
            assert (problems(report), report["succeeded"]) == ("", PHONES), pcscfd.describe_counters()
        wait_for(lambda: not pcscfd.counters()["policy_sessions"], "the last STRs")
        summary = simulator.interrupt()
        assert (summary["faults"], summary["pcrf"]["watching"]) == ({}, 0)
        assert summary["pcrf"]["released"] == summary["pcrf"]["authorized"] >= 2 * PHONES
        assert pcscfd.counters()["rx_refused"] == 0
        pcscfd.stop()
