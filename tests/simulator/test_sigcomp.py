"""Compressing phones against the real pcscfd (REG-28)."""
import json
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))

from lab.network import Lab, wait_for  # noqa: E402
from lab.pcscfd import Pcscfd  # noqa: E402
from lab.simulator import Simulator, problems  # noqa: E402

ONLY_UDP = "transport = { udp_limit_bytes = 0; };"


def run(lab, pcscfd, steps, phones, *options):
    """Returns the counters after each step, and the phones' messages."""
    trace = lab.folder / "trace"
    simulator = Simulator(lab, steps, ["--sigcomp", "--phones", phones, "--trace", trace, *options])
    counters = []
    for _ in steps:
        report = simulator.step()
        assert (problems(report), report["succeeded"]) == ("", phones), pcscfd.describe_counters()
        counters.append(pcscfd.counters())
    summary = simulator.finish()
    assert summary["ok"], summary
    records = map(json.loads, trace.read_text().splitlines())
    return counters, [record for record in records if record["side"] == "access"]


def test_every_make_lives_compressed_and_its_compartment_ends_with_its_registration():
    steps = ["register", "call", "reauthenticate", "cancel", "message", "ping", "call", "deregister"]
    with Lab("veth") as lab:
        pcscfd = Pcscfd(lab, "shards = 2;")
        # A phone in two calls writes to two connections at once, and what overtakes may cost a NACK.
        counters, messages = run(lab, pcscfd, steps, 14, "--profile", "all", "--concurrency", 1)
        pcscfd.stop()
    assert [each["sigcomp_compartments"] for each in counters[:-1]] == [14] * 7
    assert counters[-1]["sigcomp_nacks_sent"] == counters[-1]["sigcomp_nacks_received"] == 0
    assert all(each["compressed_bytes"] for each in messages if each["cseq"])


def test_a_registered_phones_call_shrinks_to_a_quarter_and_leaves_no_compartment():
    with Lab("veth") as lab:
        pcscfd = Pcscfd(lab, groups=ONLY_UDP + "timers = { air_t1_ms = 100; };")
        _, messages = run(lab, pcscfd, ["register", "call", "deregister"], 2, "--concurrency", 1)
        wait_for(lambda: pcscfd.counters()["sigcomp_compartments"] == 0, "the compartments to close")
        pcscfd.stop()
    call = [each for each in messages if not each["cseq"].endswith("REGISTER") and each["compressed_bytes"]]
    assert 4 * sum(each["compressed_bytes"] for each in call) <= sum(each["bytes"] for each in call)


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_calls_survive_loss_and_a_restarted_phone_recovers_by_nack(transport):
    """The second registration is a restart: the phones have forgotten the states that pcscfd relies on."""
    with Lab("veth") as lab:
        pcscfd = Pcscfd(lab, groups=ONLY_UDP + "timers = { air_t1_ms = 500; };" if transport == "udp" else "")
        counters, messages = run(lab, pcscfd, ["register", "call", "register", "call"], 2,
                                 "--transport", transport, "--loss", 10, "--concurrency", 1, "--seed", 1)
        pcscfd.stop()
    assert counters[2]["sigcomp_nacks_received"] > counters[1]["sigcomp_nacks_received"]
    assert counters[3]["calls_answered"] == 8 and counters[3]["sigcomp_compartments"] == 2
    invites = [each for each in messages if each["line"].startswith("INVITE") and each["compressed_bytes"]]
    assert all(each["esp"] for each in invites)
    assert {each["sent"] for each in invites if each["tcp"] == (transport == "tcp")} == {True, False}
