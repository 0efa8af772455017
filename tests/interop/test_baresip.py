"""SIP digest between programs that are not ours: baresip on one side of pcscfd, Kamailio on the other."""

import re
from pathlib import Path

import pytest

from baresip import Baresip
from lab.certificate import make_certificate
from lab.daemon import Daemon, configuration
from lab.network import CORE, PCSCF_CORE, add_addresses
from lab.waiting import wait_for

REGISTRAR = Path(__file__).with_name("scenarios") / "registrar.cfg"


def start_kamailio(lab):
    """Returns its log. In a PID namespace of its own, its children end with it."""
    add_addresses(lab.home, lab.home_device, CORE[4])
    log = lab.folder / "kamailio.log"
    process = lab.home.start(["unshare", "--pid", "--kill-child", "kamailio", "-DD", "-E", "-f", REGISTRAR,
                              "-Y", lab.folder], lab.folder, log)
    lab.owned.callback(lambda: print(log.read_text()))
    wait_for(lambda: ":13C4 " in lab.home.run("cat /proc/net/udp") or process.poll() is not None, "Kamailio")
    assert process.poll() is None
    return log


@pytest.fixture
def network(lab):
    """pcscfd with its own defaults for reg-event and for large requests."""
    lab = lab.wire()
    lab.kamailio_log = start_kamailio(lab)
    lab.daemon = Daemon(lab.node, lab.folder, configuration(
        security={"schemes": ["digest", "tls"]}, tls=make_certificate(lab.folder), reg_event={"subscribe": True},
        transport={"udp_limit_bytes": 1300}))
    lab.owned.callback(lab.daemon.stop)
    return lab


@pytest.mark.parametrize("transport, protection",
                         [("udp", "ip-assoc-pending"), ("tcp", "ip-assoc-pending"), ("tls", "tls-pending")])
def test_baresip_registers_with_kamailio_and_calls_a_second_baresip(network, transport, protection):
    """REG-16, 17, 19, 20. The caller ends the first call, and the callee the second."""
    alice, bob = (Baresip(network, user, address, transport, f"password-of-{user}")
                  for user, address in (("alice", "192.0.2.10"), ("bob", "192.0.2.11")))
    for phone in alice, bob:
        phone.expect("REGISTER_OK")
    for caller, callee in (alice, bob), (bob, alice):
        caller.command("dial", callee.identity)
        assert caller.identity in callee.expect("CALL_ESTABLISHED")["peeruri"]
        caller.expect("CALL_ESTABLISHED")
        alice.command("hangup")
        for phone in alice, bob:
            phone.expect("CALL_CLOSED")

    counters = network.daemon.expect(registrations=2, calls_answered=4, sessions=0)
    assert counters["tls_handshakes"] == (2 if transport == "tls" else 0)
    assert transport == "udp" or counters["tcp_accepted"] >= 2
    log = network.kamailio_log.read_text()
    for user in "alice", "bob":
        assert re.search(rf'registered {user} by <sip:\w+@{PCSCF_CORE[4]}.*integrity-protected="{protection}"', log)
        assert f"call from sip:{user}@" in log
    # This registrar has no reg-event.
    network.daemon.expect_refusals(reg_event_failures=2)

    for phone in alice, bob:
        phone.process.terminate()
    network.daemon.expect(register_deregistrations=2, registrations=0)


def test_baresip_with_a_wrong_password_is_not_registered(network):
    Baresip(network, "alice", "192.0.2.10", "udp", "password-of-bob").expect("REGISTER_FAIL")
    counters = network.daemon.counters()
    assert counters["register_challenges"] >= 2 and counters["register_accepted"] == 0
