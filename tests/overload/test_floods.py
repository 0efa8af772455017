"""The limits on sources in the real daemon. A rate lets more through on a slow machine, so no test counts that."""

import contextlib
import socket

import pytest
from scapy.layers.inet import IP, UDP, fragment

from lab import calls
from lab.network import PCSCF_ACCESS
from lab.packets import tampered
from lab.waiting import PATIENCE, wait_for


def provoke(lab, counter, action):
    """Repeats the action, a few at a time, until the counter has risen."""
    def risen():
        for _ in range(5):
            action()
        return lab.daemon.counters()[counter]
    wait_for(risen, counter)


def forgery(phone, sequence):
    """As the phone's next packet, but with another sequence number, and so a wrong ICV."""
    data = bytearray(bytes(tampered(phone.seal(phone.originate("MESSAGE")))))
    data[24:28] = sequence.to_bytes(4, "big")
    return IP(bytes(data))


def test_a_phone_calls_through_a_flood_from_its_own_address_and_spi(lab):
    core = lab.wire().start(overload={"source_bad_esp_per_s": 1, "bad_esp_per_s": 1, "source_clear_per_s": 1,
                                      "source_reassemblies": 2}).core
    phone = lab.registered_phone()
    far, near = forgery(phone, 2**31), forgery(phone, 1000)

    def flood():
        for packet in far, near, far:
            phone.sender.send(packet)
        phone.clear.sendto(b"REGISTER nonsense", (phone.pcscf, 5060))
        large = IP(src=phone.address, dst=phone.pcscf, id=next(identifications)) / UDP(dport=5060) / bytes(2000)
        phone.sender.send(fragment(large, 1480)[0])

    identifications = iter(range(40000, 65536))
    for counter in "esp_implausible", "limit_source_clear", "ip_reassembly_source_limit":
        provoke(lab, counter, flood)
    phone.transmit = lambda message, transmit=phone.transmit: (flood(), transmit(message))
    calls.call_both_ways(phone, core, padding=2000)


def test_temporary_sets_are_limited_before_the_core_is_asked(lab):
    lab.wire().start(overload={"source_temporary_sets": 1})
    first, second = lab.phone("2001:db8:a::10"), lab.phone("2001:db8:a::11")
    request = second.register_request()
    lab.challenge(first)
    assert "limit_source_temporary_sets" in second.response_to(second.send(request), 503)["Warning"]
    lab.authenticate(first)
    lab.register(second)
    lab.daemon.expect(sip_requests_forwarded=4)


def test_one_ue_is_held_to_its_transactions(lab):
    core = lab.wire().start(overload={"ue_transactions": 2}).core
    phone = lab.registered_phone()
    calls.pass_message(phone, phone.originate("MESSAGE"), core)
    assert "limit_ue_transactions" in phone.response_to(phone.send(phone.originate("MESSAGE")), 503)["Warning"]


def test_connections_are_counted_by_64(lab):
    lab.wire().start(tcp={"max_per_source": 1})
    first, second = (lab.plain_phone(f"2001:db8:a::{host}", transport="TCP") for host in (10, 11))
    assert first.connection
    lab.daemon.expect(tcp_accepted=1)
    with contextlib.suppress(ConnectionResetError):
        assert second.connection.read_to_end() == b""
    lab.daemon.expect(tcp_source_limit=1, tcp_accepted=1)


def bound(namespace, kind, address, port):
    made = namespace.socket(socket.AF_INET, kind)
    made.settimeout(PATIENCE)
    made.bind((address, port))
    return made


def test_the_access_side_reaches_only_the_services_listed(lab):
    lab.wire().start(access={"host_services": ["tcp/4179", "udp/4784"]})
    phone, node = lab.phone(), PCSCF_ACCESS[4]
    closed_udp, open_udp = (bound(lab.node, socket.SOCK_DGRAM, "0.0.0.0", port) for port in (4161, 4784))
    closed_tcp, open_tcp = (bound(lab.node, socket.SOCK_STREAM, "0.0.0.0", port) for port in (4022, 4179))
    for listener in closed_tcp, open_tcp:
        listener.listen()

    phone.clear.sendto(b"closed", (node, 4161))
    knocking = bound(lab.access, socket.SOCK_STREAM, phone.address, 0)
    knocking.setblocking(False)
    knocking.connect_ex((node, 4022))
    wait_for(lambda: lab.daemon.counters()["twin_closed"] >= 2, "both to be dropped")
    phone.clear.sendto(b"open", (node, 4784))
    assert open_udp.recv(100) == b"open"
    bound(lab.access, socket.SOCK_STREAM, phone.address, 0).connect((node, 4179))
    assert not lab.node.readable([closed_udp, closed_tcp], 0)

    # The core side is open, and so is the way back for what the host itself opens.
    bound(lab.home, socket.SOCK_STREAM, lab.core.address, 0).connect((lab.core.pcscf[0], 4022))
    bound(lab.access, socket.SOCK_STREAM, phone.address, 4000).listen()
    bound(lab.node, socket.SOCK_STREAM, node, 0).connect((phone.address, 4000))


@pytest.mark.parametrize("key, counter", [("source_host_frames_per_s", "twin_source_limit"),
                                          ("host_frames_per_s", "twin_access_limit")])
def test_what_reaches_the_host_is_held_to_a_rate(lab, key, counter):
    lab.wire().start(access={"host_services": ["all"]}, overload={key: 2})
    phone = lab.phone()
    provoke(lab, counter, lambda: phone.clear.sendto(b"x", (PCSCF_ACCESS[4], 4161)))


def test_sides_that_share_a_link_are_warned_of(lab):
    lab.wire_one_port().start(access={"device": "both0"}, core={"device": "both0"})
    assert "forges an address of the core" in lab.daemon.log()
