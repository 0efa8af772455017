"""Admission in the real daemon. A queue is built by stopping it, so nothing depends on speed."""

import contextlib
import signal
import time
from pathlib import Path

import pytest

from lab import calls
from lab.namespace import IS_REAL_ROOT
from lab.sip import Message
from lab.waiting import wait_for

STALL = 0.3
# The delay for dialogs is out of any stall's reach.
SETTINGS = {"overload": {"min_queue": 4, "dialog_delay_ms": 60000},
            "emergency": {"next_hops": ["sip:198.51.100.2:5060"]}}


@contextlib.contextmanager
def stopped(daemon):
    def all_stopped():
        threads = Path(f"/proc/{daemon.process.pid}/task").iterdir()
        return all((thread / "stat").read_text().rpartition(")")[2].split()[0] == "T" for thread in threads)

    daemon.process.send_signal(signal.SIGSTOP)
    try:
        wait_for(all_stopped, "pcscfd to stop")
        yield
        time.sleep(STALL)
    finally:
        daemon.process.send_signal(signal.SIGCONT)


def distinct(agent, count):
    """The next messages, without the retransmissions that a slow test would get."""
    found = {}
    while len(found) < count:
        message = Message.parse(agent.next_datagram())
        found.setdefault((message["Call-ID"], message["CSeq"], message.status), message)
    return list(found.values())


@pytest.mark.parametrize("driver", ["af_packet", "af_xdp"])
def test_a_late_queue_is_served_by_class_and_the_rest_refused(lab, driver):
    if driver == "af_xdp" and not IS_REAL_ROOT:
        pytest.skip("af_xdp needs root")
    core = lab.wire().start(access={"driver": driver}, **SETTINGS).core
    phone, caller = lab.registered_phone(), lab.registered_phone("192.0.2.11")
    newcomer = lab.phone("192.0.2.12")
    dialog, _ = calls.connect(caller, caller.originate("INVITE"), core)

    with stopped(lab.daemon):
        for _ in range(10):
            phone.send(phone.originate("MESSAGE"))
        register = newcomer.send(newcomer.register_request())
        caller.send(dialog.new_request("BYE"))
        caller.send(caller.originate("INVITE", "tel:112"))

    refusal = newcomer.response_to(register, 503)
    assert "overload_registrations" in refusal["Warning"] and 5 <= int(refusal["Retry-After"]) <= 30
    assert [request.method for request in distinct(core, 6)] == ["INVITE", "BYE", *["MESSAGE"] * 4]
    assert [response.status for response in distinct(phone, 6)] == [503] * 6
    lab.daemon.expect(overload_requests=6, overload_registrations=1, overload_dropped=0, overload_emergencies=1)


def test_the_delay_in_a_socket_counts_too(lab):
    core = lab.wire().start(security={"schemes": ["digest"]}, **SETTINGS).core
    phone = lab.plain_phone()
    lab.register_with_password(phone)
    core.transport = "TCP"
    calls.pass_message(core, core.terminate("MESSAGE", phone.identity), phone)

    with stopped(lab.daemon):
        core.sockets.connection_to(core.pcscf).send(
            b"".join(bytes(core.terminate("MESSAGE", phone.identity)) for _ in range(10)))

    assert [response.status for response in distinct(core, 6)] == [503] * 6
    lab.daemon.expect(overload_requests=6)


def test_a_stall_with_a_short_queue_refuses_nothing(lab):
    core = lab.wire().start().core
    phone = lab.registered_phone()
    with stopped(lab.daemon):
        for _ in range(20):
            phone.send(phone.originate("MESSAGE"))
    assert [request.method for request in distinct(core, 20)] == ["MESSAGE"] * 20
    lab.daemon.expect(overload_requests=0)
