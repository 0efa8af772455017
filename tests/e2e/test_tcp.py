"""Clear TCP on both sides, keep-alives, and peers that misbehave on a connection."""

import errno
import os
import socket

import pytest

from lab import calls
from lab.calls import pass_message
from lab.network import CORE, PCSCF_ACCESS, PCSCF_CORE, PHONE, add_addresses, connect
from lab.packets import family_of
from lab.sip import Message
from lab.sockets import Sockets
from lab.waiting import wait_for

OTHER_PHONE = "192.0.2.11"
DIGEST = {"schemes": ["ims-aka", "digest"]}
TCP_CORE = {"next_hops": [f"sip:{CORE[4]};transport=tcp"]}
STUN_COOKIE = bytes.fromhex("2112a442")


def tcp_phone(lab, address=PHONE[4]):
    phone = lab.plain_phone(address, transport="TCP")
    lab.register_with_password(phone)
    return phone


def use_only_tcp(core):
    core.sockets.listen(core.port)
    core.transport = "TCP"
    core.route, core.service_route = (route.replace(";lr", ";transport=tcp;lr")
                                      for route in (core.route, core.service_route))


@pytest.mark.parametrize("family", [4, 6])
def test_a_phone_registers_and_calls_on_one_clear_connection(lab, family):
    lab.wire().start(security=DIGEST)
    phone = tcp_phone(lab, PHONE[family])
    calls.call_both_ways(phone, lab.core, padding=5000)
    lab.daemon.expect(calls_answered=2, sessions=0, tcp_accepted=1, tcp_connected=0)
    lab.daemon.expect_refusals()


def test_one_core_connection_carries_messages_for_both_shards(lab):
    core = lab.wire().start(node={"shards": 2}, core=TCP_CORE).core
    use_only_tcp(core)
    phones = lab.phone_on_each_shard()
    assert len(core.sockets.connections) == 2
    for phone in phones:
        calls.call_both_ways(phone, core, padding=2000)
    # Each shard opened a connection for its own requests. The core's requests all took the one that it opened.
    answered_on = {arrival.connection for arrival in core.sockets.arrivals if arrival.data.startswith(b"SIP/")}
    assert answered_on == {core.sockets.connection_to(core.pcscf)}
    assert all(arrival.connection for arrival in core.sockets.arrivals)
    lab.daemon.expect(calls_answered=4, sessions=0, tcp_connected=2, tcp_accepted=1)
    assert [shard["calls_terminated"] for shard in lab.daemon.shard_counters()] == [1, 1]
    lab.daemon.expect_refusals()


def test_only_a_large_request_goes_to_the_core_by_tcp(lab):
    """MT-13."""
    core = lab.wire().start(transport={"udp_limit_bytes": 1300}).core
    core.sockets.listen(core.port)
    phone = lab.registered_phone()
    for size, transport in (10, "UDP"), (1300, "TCP"), (10, "UDP"):
        request = phone.originate("MESSAGE").set("Content-Type", "text/plain")
        request.body = "x" * size
        arrived = pass_message(phone, request, core)
        assert (arrived.transport, arrived.body) == (transport, request.body)
    lab.daemon.expect_refusals()


def test_a_crlf_ping_gets_one_crlf_even_when_split(lab):
    """REG-26."""
    lab.wire().start(security=DIGEST)
    phone = tcp_phone(lab)
    phone.connection.send(b"\r\n\r\n")
    assert phone.connection.socket.recv(100) == b"\r\n"
    phone.connection.send(b"\r\n\r")
    lab.daemon.expect(tcp_buffered_bytes=3, sip_keepalives=1)
    phone.connection.send(b"\n")
    assert phone.connection.socket.recv(100) == b"\r\n"
    pass_message(phone, phone.originate("MESSAGE"), lab.core)
    lab.daemon.expect(sip_keepalives=2)
    lab.daemon.expect_refusals()


def test_stun_tells_a_phone_its_address_and_port(lab):
    """REG-26; RFC 5389 15.2."""
    lab.wire().start(security=DIGEST)
    for code, address in enumerate(PHONE.values(), start=1):
        phone = lab.plain_phone(address)
        mask = STUN_COOKIE + os.urandom(12)
        udp = phone.sockets.udp(5070)
        udp.sendto(b"\r\n\r\n", phone.server)
        udp.sendto(b"\0\1\0\0" + mask, phone.server)
        answer = udp.recv(100)
        assert (answer[:4], answer[4:20]) == (bytes([1, 1, 0, len(answer) - 20]), mask)
        assert answer[20:26] == bytes([0, 0x20, 0, len(answer) - 24, 0, code])
        assert int.from_bytes(answer[26:28], "big") ^ 0x2112 == 5070
        assert socket.inet_ntop(family_of(address), bytes(a ^ b for a, b in zip(answer[28:], mask))) == address
    lab.daemon.expect(stun_keepalives=2, sip_keepalives=2)
    lab.daemon.expect_refusals()


def test_a_silent_or_slow_peer_loses_only_its_own_connection(lab):
    """REG-25. The registered phone is silent for longer than either."""
    lab.wire().start(security=DIGEST, tcp={"idle_s": 3, "message_timeout_s": 3})
    phone = tcp_phone(lab)
    silent, slow = phone.sockets.connect(phone.server), phone.sockets.connect(phone.server)
    slow.send(bytes(phone.register_request())[:-1])
    for connection in silent, slow:
        assert connection.read_to_end() == b""
        phone.sockets.close(connection)
    calls.call_both_ways(phone, lab.core)
    lab.daemon.expect(tcp_accepted=3, tcp_closed_idle=1, tcp_connections=1, tcp_buffered_bytes=0)
    lab.daemon.expect_refusals(tcp_message_timeout=1)


def test_an_oversized_message_costs_only_its_own_connection(lab):
    lab.wire().start(security=DIGEST)
    phone = tcp_phone(lab)
    long_body = phone.register_request()
    long_body.body = "x" * 40_000
    for request in long_body, phone.register_request().set("Subject", "x" * 40_000):
        connection = phone.sockets.connect(phone.server)
        connection.send(request)
        answer = connection.read_to_end()
        phone.sockets.close(connection)
        if request is long_body:
            assert Message.parse(answer).status in (400, 513)
    calls.call_both_ways(phone, lab.core)
    lab.daemon.expect(tcp_connections=1, tcp_buffered_bytes=0)
    lab.daemon.expect_refusals(tcp_unframed=2, sip_malformed=2)


def test_a_phone_that_stops_reading_holds_up_nobody_else(lab):
    core = lab.wire().start(security=DIGEST).core
    deaf, other = tcp_phone(lab), tcp_phone(lab, OTHER_PHONE)
    core.transport = "TCP"
    for _ in range(100):
        request = core.terminate("MESSAGE", deaf.identity).set("Content-Type", "text/plain")
        request.body = "x" * 30_000
        core.send(request)
    refused = wait_for(lambda: (counters := lab.daemon.counters())["sip_requests_received"] == 104
                       and counters["tcp_send_full"] == counters["sip_undeliverable"] and counters["tcp_send_full"],
                       "the send buffer to fill")
    assert all(core.receive().status >= 400 for _ in range(refused))
    calls.call_both_ways(other, core)

    # What was not refused is still delivered, whole, and the connection is still the phone's.
    assert all(deaf.request("MESSAGE").body == request.body for _ in range(100 - refused))
    pass_message(core, core.terminate("MESSAGE", deaf.identity), deaf)
    lab.daemon.expect(tcp_buffered_bytes=0, tcp_connected=0)
    lab.daemon.expect_refusals("ue_timeout", tcp_send_full=refused, tcp_undelivered=refused, sip_undeliverable=refused)


def kernel_tcp(namespace):
    """The kernel's TCP statistics."""
    names, values = (line.split()[1:] for line in namespace.run("grep ^Tcp: /proc/net/snmp").splitlines())
    return dict(zip(names, map(int, values)))


@pytest.mark.parametrize("family", [4, 6])
def test_a_clear_segment_for_a_protected_port_reaches_no_socket_from_any_interface(lab, family):
    """SA-05."""
    lab.wire().start(core_family=family)
    ours = PCSCF_ACCESS[family]
    phone = lab.registered_phone(PHONE[family])
    third = lab.namespace()
    near, far = {4: ("203.0.113.1", "203.0.113.2"), 6: ("2001:db8:b::1", "2001:db8:b::2")}[family]
    connect(lab.node, "third0", third, "third1")
    add_addresses(lab.node, "third0", near)
    add_addresses(third, "third1", far)
    third.run(f"ip route add {ours} via {near}")
    lab.home.run(f"ip route add {ours} via {PCSCF_CORE[family]}")

    def arrivals():
        return {**lab.daemon.counters(), **kernel_tcp(lab.node)}

    attempts = []
    for namespace, source, sign in ((lab.access, phone.address, "clear_on_protected_port"),
                                    (lab.home, CORE[family], "ip_wrong_side"),
                                    (lab.node, ours, "InSegs"), (third, far, "InSegs")):
        for port, from_port in (phone.sa_set.pcscf.port_s, phone.sa_set.ue.port_c), (phone.sa_set.pcscf.port_c, 0):
            before = arrivals()[sign]
            attempts.append(Sockets(namespace, source).bound(socket.SOCK_STREAM, from_port))
            attempts[-1].setblocking(False)
            assert attempts[-1].connect_ex((ours, port)) == errno.EINPROGRESS
            wait_for(lambda: arrivals()[sign] > before, f"the SYN from {source} to arrive")

    pass_message(phone, phone.originate("MESSAGE"), lab.core)
    for attempt in attempts:
        with pytest.raises(OSError, match="not connected"):
            attempt.getpeername()
    # Not even a half-open connection: all that the kernel has there is the listener for what comes in ESP.
    table = [line.split() for line in lab.node.run(f"cat /proc/net/tcp{'6' * (family == 6)}").splitlines()[1:]]
    listening, syn_sent = "0A", "02"
    assert [row[3] for row in table if row[1].endswith(f":{phone.sa_set.pcscf.port_s:04X}")] == [listening]
    assert {row[3] for row in table} <= {listening, syn_sent}
    assert kernel_tcp(lab.node)["PassiveOpens"] == 0

    Sockets(lab.access, phone.address).connect((ours, 5060))
    lab.daemon.expect(tcp_accepted=1)
    assert kernel_tcp(lab.node)["PassiveOpens"] == 1
