"""Phones with Scapy's ESP go on through restarts of the real daemon."""

import signal
import socket

import pytest

import stored
from lab import calls, sigcomp
from lab.calls import pass_message
from lab.ipsec import PAIRS
from lab.network import PHONE
from lab.packets import association, open_esp
from lab.waiting import PATIENCE

GCM, GMAC = PAIRS[-2:]
ALL_PAIRS = {"algorithms": PAIRS}
DIGEST = {"schemes": ["ims-aka", "digest"]}


def messages_both_ways(phone, core):
    pass_message(core, core.terminate("MESSAGE", phone.identity), phone)
    pass_message(phone, phone.originate("MESSAGE"), core)


def esp_seen_by(tap, family):
    packets = []
    while True:
        try:
            data = tap.recv(65535, socket.MSG_DONTWAIT)
        except BlockingIOError:
            return packets
        packets.append(data if family == 6 else data[20:])


def test_phones_keep_their_sas_through_kills_a_stop_and_other_shard_counts(lab):
    core = lab.wire().start(ipsec=ALL_PAIRS).core
    phones = [lab.phone(address) for address in ("192.0.2.10", "192.0.2.11", "192.0.2.12", PHONE[6])]
    taps = []
    for phone, pair in zip(phones, [PAIRS[0], GCM, GMAC, GCM]):
        phone.pair = pair
        taps.append(lab.access.socket(phone.esp.family, socket.SOCK_RAW, socket.IPPROTO_ESP))
        taps[-1].bind((phone.address, 0))
        lab.register(phone)

    for manner, shards in (signal.SIGKILL, 3), (signal.SIGKILL, 2), (signal.SIGTERM, 1):
        lab.restart(*phones, manner=manner, ipsec=ALL_PAIRS, node={"shards": shards})
        lab.daemon.expect(ues=4, registrations=4, esp_sa_sets=4)
        for phone in phones:
            messages_both_ways(phone, core)
        lab.daemon.expect_refusals()

    for phone, tap in list(zip(phones, taps))[1:]:
        ivs = [esp[8:16] for esp in esp_seen_by(tap, 6 if ":" in phone.address else 4)]
        assert len(set(ivs)) == len(ivs) >= 7
    lab.register(phones[0])
    calls.call_both_ways(phones[0], core)


def test_a_stored_call_can_be_ended_from_either_side_and_by_us(lab):
    core = lab.wire().start().core
    phone = lab.registered_phone()
    made = [calls.connect(phone, phone.originate("INVITE"), core) for _ in range(3)]
    taken = [calls.connect(core, core.terminate("INVITE", phone.identity), phone)[::-1] for _ in range(2)]
    stored.wait_for_rows(lab, "sessions", 5)
    # The kill follows too soon for these to be stored.
    ours, theirs = made.pop()
    theirs.sequence = 2_000_000_000
    pass_message(core, theirs.new_request("INFO"), phone)
    pass_message(phone, ours.new_request("INFO"), core)

    lab.restart(phone, node={"shards": 2}).expect(sessions=5, dialogs=5)
    for first, second in made, taken:
        calls.hang_up(first[0], core)
        calls.hang_up(second[1], phone)
    lab.daemon.ask(f"release {phone.address}")
    for agent, sender in (core, ours), (phone, theirs):
        bye = agent.request("BYE")
        assert bye["Call-ID"] == sender.headers["Call-ID"] and sender.sequence < bye.sequence < 2**31
        agent.send(bye.response(200))
    lab.daemon.expect(sessions=0)
    stored.wait_for_rows(lab, "sessions", 0)
    lab.daemon.expect_refusals()


def test_a_packet_from_before_the_crash_cannot_be_replayed(lab):
    core = lab.wire().start().core
    phone = lab.registered_phone()
    stored.wait_for_rows(lab, "marks", 0)
    packet = phone.seal(phone.originate("MESSAGE"))
    phone.sender.send(packet)
    core.request("MESSAGE")
    stored.wait_for_rows(lab, "marks", 1)

    lab.restart(phone)
    phone.sender.send(packet)
    lab.daemon.expect_refusals(esp_replay=1)
    messages_both_ways(phone, core)


def test_sequence_numbers_rise_although_the_store_is_put_back_to_an_older_state(lab):
    core = lab.wire().start().core
    phone = lab.registered_phone()
    state = lab.folder / "state"
    backup = {path: path.read_bytes() for path in state.iterdir()}

    def put_back():
        for path, content in backup.items():
            path.write_bytes(content)

    for _ in range(3):
        lab.restart(phone, meanwhile=put_back)
        messages_both_ways(phone, core)


def test_a_deregistered_phone_does_not_come_back(lab):
    core = lab.wire().start().core
    phone = lab.registered_phone()
    request = phone.send(phone.register_request(expires=0))
    core.grant(core.request("REGISTER"), granted=0)
    phone.response_to(request, 200)
    lab.restart(phone).expect(registrations=0)
    core.response_to(core.send(core.terminate("MESSAGE", phone.identity)), 430)


@pytest.mark.parametrize("transport", ["UDP", "TCP"])
def test_a_phone_with_a_password_keeps_its_registration_and_its_call(lab, transport):
    core = lab.wire().start(security=DIGEST).core
    phone = lab.plain_phone(transport=transport)
    if transport == "TCP":
        phone.sockets.listen(phone.port)
    lab.register_with_password(phone)
    _, theirs = calls.connect(phone, phone.originate("INVITE"), core)
    stored.wait_for_rows(lab, "sessions", 1)

    lab.restart(security=DIGEST, meanwhile=lambda: [phone.sockets.close(each) for each in [*phone.sockets.connections]])
    calls.hang_up(theirs, phone)
    pass_message(core, core.terminate("MESSAGE", phone.identity), phone)


def test_sigcomp_state_that_is_gone_gets_a_nack_inside_the_sa(lab):
    phone = lab.wire().start().registered_phone()
    lab.restart(phone)
    phone.sender.send(phone.seal(b"\xf9" + b"absent" + bytes(40)))
    phone.esp.settimeout(PATIENCE)
    opened = open_esp(association(phone.sa_set, phone.sa_set.inbound[1]), phone.pcscf, phone.address,
                      phone.esp.recv(65535)[20:])
    assert sigcomp.nack_in(bytes(opened.payload))[0] == 1
    phone.sender.send(phone.seal(sigcomp.wrapped(phone.originate("MESSAGE"))))
    lab.core.request("MESSAGE")
    lab.daemon.expect(sigcomp_compartments=1)


def test_a_changed_list_of_algorithms_ends_only_the_sas_that_it_forbids(lab):
    core = lab.wire().start(ipsec=ALL_PAIRS).core
    kept, dropped = lab.phone("192.0.2.10"), lab.phone("192.0.2.11")
    dropped.pair = "hmac-md5-96/null"
    for phone in kept, dropped:
        lab.register(phone)
    lab.restart(kept, ipsec={"algorithms": [GCM, PAIRS[0]]}).expect(ues=1, store_unfit=1, store_set_aside=1)
    # Its Security-Verify still has the old list.
    messages_both_ways(kept, core)
    lab.register(kept)


def test_without_a_store_nothing_is_written(lab):
    phone = lab.wire().start(store={"backend": "none"}).registered_phone()
    assert [path.name for path in (lab.folder / "state").iterdir()] == ["token.key"]
    lab.restart(store={"backend": "none"})
    lab.core.response_to(lab.core.send(lab.core.terminate("MESSAGE", phone.identity)), 430)
