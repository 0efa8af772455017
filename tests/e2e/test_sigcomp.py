"""The daemon's SigComp against other people's (REG-28). tests/simulator has whole calls between compressing phones."""

import hashlib
import socket
import ssl

import pytest

from lab import calls, sigcomp
from lab.network import PCSCF_ACCESS
from lab.packets import association, open_esp
from lab.sip import Message
from lab.sockets import Connection
from lab.waiting import PATIENCE
from test_schemes import start_with_tls

STATE_NOT_FOUND = 1
UNKNOWN_STATE = b"\xf9" + b"absent" + bytes(40)
PING, PONG = b"\r\n\r\n", b"\r\n"


def marked(request):
    return request.set("Via", request["Via"] + sigcomp.MARK)


def send_with(phone, pack):
    """From now on the phone sends SigComp. It still asks for none."""
    transmit, seal = phone.transmit, phone.seal
    phone.seal = lambda message: seal(pack(message))
    phone.transmit = lambda message: transmit(message if phone.sa_set else pack(message))


def next_record(connection):
    while not connection.buffer.endswith(b"\xff\xff"):
        assert connection.fill()
    data, connection.buffer = connection.buffer, b""
    return sigcomp.unescaped(data)


def test_a_phone_registers_and_calls_with_zlib_behind_rfc_4464s_bytecode(lab):
    sigcomp.deflated(b"")
    phone = lab.wire().start().phone()
    send_with(phone, sigcomp.deflated)
    lab.challenge(phone)
    lab.daemon.expect(sigcomp_decompressed=1, sigcomp_compartments=0, sigcomp_states_created=0)
    lab.authenticate(phone)
    lab.daemon.expect(sigcomp_decompressed=2, sigcomp_compartments=1, sigcomp_states_created=1, registrations=1)
    calls.call_both_ways(phone, lab.core)
    lab.daemon.expect(calls_answered=2, sigcomp_compressed=0)
    lab.daemon.expect_refusals()


def test_tshark_recovers_what_the_daemon_sends_in_clear_and_in_esp(lab):
    phone = lab.wire().start().phone()
    send_with(phone, sigcomp.wrapped)
    receive, via, wire = phone.next_datagram, phone.via, []

    def next_datagram():
        wire.append(receive())
        plain = sigcomp.decompressed_by_tshark(lab.folder, wire)
        assert len(plain) == len(wire)
        return plain[-1]

    phone.next_datagram, phone.via = next_datagram, lambda: via() + sigcomp.MARK
    lab.register(phone)
    assert [message.status for message in phone.received] == [401, 200]
    assert lab.daemon.counters()["sigcomp_compressed"] >= 1
    lab.daemon.expect_refusals()


def test_a_nack_goes_back_between_the_same_ports(lab):
    phone = lab.wire().start().phone()
    expected = STATE_NOT_FOUND, hashlib.sha1(UNKNOWN_STATE).digest()
    phone.clear.sendto(UNKNOWN_STATE, (phone.pcscf, 5060))
    assert sigcomp.nack_in(phone.next_datagram()) == expected

    lab.register(phone)
    phone.sender.send(phone.seal(UNKNOWN_STATE))
    phone.esp.settimeout(PATIENCE)
    way_back = phone.sa_set.inbound[1]
    while (esp := phone.esp.recv(65535)[20:])[:4] != way_back.spi.to_bytes(4, "big"):
        pass
    opened = open_esp(association(phone.sa_set, way_back), phone.pcscf, phone.address, esp)
    assert (opened.sport, opened.dport) == (phone.sa_set.pcscf.port_s, phone.sa_set.ue.port_c)
    assert sigcomp.nack_in(bytes(opened.payload)) == expected
    lab.daemon.expect_refusals(sigcomp_state_not_found=2)


def test_hostile_bytecode_uses_up_only_its_senders_cycles(lab):
    lab.wire().start()
    victim, hostile = lab.registered_phone(), lab.registered_phone("192.0.2.11")
    send_with(victim, sigcomp.wrapped)
    loop = sigcomp.ENDLESS_LOOP + bytes(1200)
    packets = iter([hostile.seal(loop) for _ in range(240)])
    transmit = victim.transmit

    def transmit_in_a_flood(message):
        for _, packet in zip(range(40), packets):
            hostile.sender.send(packet)
            hostile.clear.sendto(loop, (hostile.pcscf, 5060))
        transmit(message)

    victim.transmit = transmit_in_a_flood
    calls.call(victim, victim.originate("INVITE"), lab.core)
    counters = lab.daemon.expect(calls_answered=1, sessions=0, sigcomp_compartments=1, sigcomp_states_created=0)
    assert counters["sigcomp_cycles_exhausted"] > 0 and counters["sigcomp_source_throttled"] > 0


@pytest.fixture
def stream(lab):
    """A phone's clear connection, on which a keep-alive has decided nothing."""
    phone = lab.wire().start(security={"schemes": ["digest"]}).plain_phone(transport="TCP")
    phone.connection.send(PING)
    assert phone.connection.socket.recv(10) == PONG
    return phone, phone.connection


def test_on_a_sigcomp_connection_all_goes_in_records_but_bare_keepalives(lab, stream):
    phone, connection = stream
    request = phone.register_request()
    for byte in b"\xff\xff" + sigcomp.record(sigcomp.wrapped(request)):
        connection.send(bytes([byte]))
    lab.core.challenge_password()
    answer = next_record(connection)
    assert answer.startswith(sigcomp.NULL_BYTECODE)
    assert Message.parse(answer.removeprefix(sigcomp.NULL_BYTECODE)).status == 401

    connection.send(sigcomp.record(sigcomp.wrapped(marked(phone.register_request()))))
    lab.core.challenge_password()
    (plain,) = sigcomp.decompressed_by_tshark(lab.folder, [next_record(connection)])
    assert Message.parse(plain).status == 401

    connection.send(sigcomp.record(sigcomp.wrapped(PING)))
    assert next_record(connection) == sigcomp.wrapped(PONG)
    connection.send(PING)
    assert connection.socket.recv(10) == PONG
    connection.send(phone.register_request())
    assert connection.read_to_end() == b""
    # A segment for each byte can exceed the twin's rate, and is then sent again.
    lab.daemon.expect_refusals("twin_rate_limited", tcp_sigcomp_failed=1)


def test_a_plain_connection_stays_plain_whatever_its_via_asks(lab, stream):
    phone, connection = stream
    request = phone.send(marked(phone.register_request()))
    lab.core.challenge_password()
    phone.response_to(request, 401)
    lab.daemon.expect(sigcomp_bytes_sent=0)


def test_a_failure_on_a_connection_brings_a_nack_and_then_the_end(lab, stream):
    phone, connection = stream
    connection.send(sigcomp.record(UNKNOWN_STATE) + sigcomp.record(sigcomp.wrapped(phone.register_request())))
    assert sigcomp.nack_in(sigcomp.unescaped(connection.read_to_end()))[0] == STATE_NOT_FOUND
    lab.daemon.expect(sip_requests_received=0)
    lab.daemon.expect_refusals(sigcomp_state_not_found=1, tcp_sigcomp_failed=1)


def test_a_tls_session_has_a_compartment_from_its_registration_to_its_end(lab):
    phone = lab.plain_phone(transport="TLS", tls=start_with_tls(lab, ssl.TLSVersion.TLSv1_3))
    phone.transmit = lambda message: phone.connection.send(sigcomp.record(sigcomp.wrapped(message)))
    phone.next_datagram = lambda: next_record(phone.connection).removeprefix(sigcomp.NULL_BYTECODE)
    lab.register_with_password(phone)
    lab.daemon.expect(registrations=1, sigcomp_sent_uncompressed=2, sigcomp_compartments=0)
    calls.pass_message(phone, phone.originate("MESSAGE"), lab.core)
    lab.daemon.expect(sigcomp_compartments=1)
    phone.sockets.close(phone.connection)
    lab.daemon.expect(registrations=0, sigcomp_compartments=0)


def test_a_request_ignored_on_our_sigcomp_connection_comes_again_on_a_plain_one(lab):
    core = lab.wire().start(security={"schemes": ["digest"]}, timers={"wired_t1_ms": 250}).core
    phone = lab.plain_phone(transport="TCP")
    phone.sockets.listen(phone.port)
    contact_at = phone.contact_at
    phone.contact_at = lambda port: contact_at(port).replace(">", ";comp=sigcomp>")
    lab.register_with_password(phone)
    phone.sockets.close(phone.connection)
    lab.daemon.expect(tcp_connections=0)

    request = core.send(core.terminate("MESSAGE", phone.identity))
    first = Connection(lab.access.accept(phone.sockets.listeners[0]))
    phone.send(phone.request("MESSAGE").response(200))
    core.response_to(request, 200)
    assert first.socket.recv(1)[0] >= 0xF8
    lab.daemon.expect(sigcomp_compressed=1, sip_retried_uncompressed=1, tcp_connected=2, tcp_connections=1)


def test_the_core_side_and_a_node_without_sigcomp_run_no_bytecode(lab):
    phone = lab.wire().start(sigcomp={"enabled": False}).phone()
    message = sigcomp.wrapped(phone.register_request())
    phone.clear.sendto(message, (PCSCF_ACCESS[4], 5060))
    lab.home.socket(socket.AF_INET, socket.SOCK_DGRAM).sendto(message, lab.core.pcscf)
    lab.daemon.expect_refusals(sigcomp_turned_off=1, sip_malformed=1)
    lab.daemon.expect(sigcomp_cycles=0)
