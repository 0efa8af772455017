"""Registration and calls through the running daemon."""

import pytest

from lab import calls
from lab.network import PHONE
from lab.sip import parameters
from lab.waiting import PATIENCE

HIDDEN_FROM_CORE = "Security-Client", "Security-Verify", "Proxy-Require"


def first(messages, start):
    return next(message for message in messages if message.start.startswith(start))


@pytest.mark.parametrize("family, core_family", [(4, 4), (6, 4), (6, 6)])
def test_a_phone_registers_calls_and_is_called(lab, family, core_family):
    """REG-01, 04, 05, 09, 10, 14, 15; SA-01..03, 12, 15; MO-06, 10, 12, 15; MT-01, 03, 04, 06..08."""
    core = lab.wire().start(core_family=core_family).core
    phone = lab.phone(PHONE[family])
    clear, protected = lab.register(phone)
    assert parameters(clear["Authorization"])["integrity-protected"] == "no"
    assert clear["Path"] == protected["Path"]
    for request in clear, protected:
        assert request.values("Require") == ["path"]
        assert request["P-Visited-Network-ID"].strip('"') == "visited.example"
        assert parameters(request["P-Charging-Vector"])["icid-value"]
    lab.daemon.expect(ues=1, registrations=1, sa_sets=1, esp_sa_sets=1)

    calls.call_both_ways(phone, core)
    assert first(core.received, "INVITE")["P-Asserted-Identity"] == f"<{phone.identity}>"
    progress = first(core.received, "SIP/2.0 183")
    assert progress["P-Asserted-Identity"] == f"<{phone.identity}>"
    assert parameters(progress["P-Charging-Vector"])["icid-value"] == "from-core"
    assert not [message for message in core.received for name in HIDDEN_FROM_CORE if name in message]
    assert not [message for message in phone.received if "P-Charging-Vector" in message]
    lab.daemon.expect(calls_originated=1, calls_terminated=1, calls_answered=2, sessions=0, dialogs=0)
    lab.daemon.expect_refusals()


def test_the_callee_can_hang_up(lab):
    """MO-13, 14; MT-06."""
    core = lab.wire().start().core
    phone = lab.registered_phone()
    calls.hang_up(calls.connect(phone, phone.originate("INVITE"), core)[1], phone)
    calls.hang_up(calls.connect(core, core.terminate("INVITE", phone.identity), phone)[1], core)
    lab.daemon.expect(calls_answered=2, sessions=0, dialogs=0)
    lab.daemon.expect_refusals()


def test_a_refresh_keeps_the_path_and_the_sas_and_sets_the_expiry(lab):
    """REG-04, 12, 23; SA-30; MT-02. Only the refresh's grant can end the registration within the test."""
    core = lab.wire().start().core
    phone = lab.phone()
    _, registered = lab.register(phone, granted=100 * PATIENCE)
    for granted in 200 * PATIENCE, 1:
        calls.call(core, core.terminate("INVITE", phone.identity), phone)
        refresh = phone.send(phone.register_request())
        assert core.accept(granted)["Path"] == registered["Path"]
        phone.take_grant(phone.response_to(refresh, 200))

    lab.daemon.expect(register_challenges=1, register_accepted=3, register_expired=1, registrations=0)
    core.response_to(core.send(core.terminate("MESSAGE", phone.identity)), 430)
    phone.response_to(phone.send(phone.originate("MESSAGE")), 403)
    lab.daemon.expect_refusals(flow_gone=1, unregistered_source=1)


def test_deregistration_ends_the_registration_and_then_the_sas(lab):
    """MT-02, SA-22. The SAs stay for 64 times the phone's T1, which is made short."""
    core = lab.wire().start(timers={"air_t1_ms": 10}).core
    phone = lab.registered_phone()
    request = phone.send(phone.register_request(expires=0).set("P-Access-Network-Info", "3GPP-E-UTRAN-FDD"))
    core.accept(granted=0)
    phone.response_to(request, 200)
    lab.daemon.expect(register_deregistrations=1, registrations=0, ues=0, sa_sets=0, esp_sa_sets=0)

    core.response_to(core.send(core.terminate("MESSAGE", phone.identity)), 430)
    phone.send(phone.originate("MESSAGE"))
    lab.daemon.expect_refusals(flow_gone=1, esp_unknown_spi=1)


def call_between(lab, caller, callee, record_route):
    calls.together(lambda: calls.call(caller, caller.originate("INVITE", callee.identity), callee),
                   lambda: lab.core.proxy(record_route, until="BYE" if record_route else "INVITE"))
    assert first(callee.received, "INVITE")["P-Asserted-Identity"] == f"<{caller.identity}>"
    assert first(caller.received, "SIP/2.0 183")["P-Asserted-Identity"] == f"<{callee.identity}>"
    lab.daemon.expect(sessions=0, dialogs=0)
    lab.daemon.expect_refusals()


def test_two_local_phones_call_through_a_core_that_does_not_record_route(lab):
    lab.wire().start()
    call_between(lab, lab.registered_phone(PHONE[4]), lab.registered_phone(PHONE[6]), record_route=False)
    assert {message.method for message in lab.core.received} == {"REGISTER", "INVITE"}
    assert lab.daemon.counters()["udp_looped"] >= 7


@pytest.mark.parametrize("record_route", [True, False])
def test_phones_on_different_shards_call_each_other(lab, record_route):
    lab.wire().start(node={"shards": 2})
    call_between(lab, *lab.phone_on_each_shard(), record_route)
    shards = lab.daemon.shard_counters()
    assert [(shard["calls_originated"], shard["calls_terminated"]) for shard in shards] == [(1, 0), (0, 1)]
    assert sum(shard["shard_handovers"] for shard in shards) > 0


@pytest.mark.parametrize("family", [4, 6])
def test_large_messages_are_fragmented_both_ways(lab, family):
    """SA-24. The phone and the core send their last fragment first, and Linux reassembles for them."""
    core = lab.wire().start(core_family=family).core
    phone = lab.registered_phone(PHONE[family])
    calls.call_both_ways(phone, core, padding=2800)
    for receiver, sender in (core, phone), (phone, core):
        for start in "INVITE", "SIP/2.0 183":
            body = first(receiver.received, start).body
            assert body == calls.sdp(sender, 1, "none", "none", 2800) and len(body) > 3000
    counters = lab.daemon.counters()
    assert counters["ip_reassembled"] >= 4 and counters["ip_fragments_sent"] >= 12
    lab.daemon.expect_refusals()
