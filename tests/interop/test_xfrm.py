"""pcscfd against Linux's IPsec and TCP: every algorithm pair, transport and address family, and NAT."""

import contextlib
import socket
import struct

import pytest

from capture import Capture, dissect, is_faulty, is_fragment, ladder
from guest import NICS
from guest_host import GuestHost
from lab import calls
from lab.agent import Dialog
from lab.calls import pass_message
from lab.ipsec import PAIRS
from lab.network import PCSCF_ACCESS, PHONE, connect
from xfrm import errors_in
from xfrm_phone import XfrmPhone

NIC = NICS[0]
LARGE = 3000
UDP_WAYS, TCP_WAYS = {("UDP", "server")}, {("TCP", "client"), ("TCP", "server")}
UDP_ENCAP, UDP_ENCAP_ESPINUDP, TCP_REPAIR = 100, 2, 19


class Access:
    """The guest's end of the access link. It is a phone's host, or the NAT in front of some."""

    def __init__(self, lab, guest):
        self.lab, self.guest, self.hosts = lab, guest, []
        lab.owned.enter_context(guest.plugged(NIC, lab.node, "access0"))
        connect(lab.node, "core0", lab.home, lab.home_device)
        self.capture = Capture(lab.node, "access0")
        self.edge = self.host()
        lab.owned.enter_context(self.edge.holding(NIC))
        self.edge.ip("link set lo up", f"link set {NIC.interface} addrgenmode none",
                     f"link set {NIC.interface} up", f"address add {PHONE[4]}/24 dev {NIC.interface}",
                     f"address add {PHONE[6]}/64 dev {NIC.interface} nodad")

    def host(self):
        self.hosts.append(self.lab.owned.enter_context(contextlib.closing(GuestHost(self.guest))))
        return self.hosts[-1]

    def start(self, **changes):
        return self.lab.start(ipsec={"algorithms": PAIRS}, **changes).core

    def phone(self, transport, pair=PAIRS[0], family=4, host=None, address=None, **options):
        """A registered one."""
        print(pair, transport)
        phone = XfrmPhone(host or self.edge, address or PHONE[family], PCSCF_ACCESS[family], next(self.lab.numbers),
                          pair, transport, tunnel=host is not None, **options)
        self.lab.register(phone)
        return phone

    def host_behind_nat(self):
        """Returns the options for a `phone` there, and the socket that ends its tunnels."""
        host, number = self.host(), len(self.hosts)
        self.edge.ip(f"link add lan{number} type veth peer name lan netns {host.thread_id}",
                     f"address add 10.0.{number}.1/24 dev lan{number}", f"link set lan{number} up")
        host.ip("link set lo up", "link set lan up", f"address add 10.0.{number}.2/24 dev lan",
                f"route add default via 10.0.{number}.1")
        tunnel_end = host.socket(socket.AF_INET, socket.SOCK_DGRAM)
        tunnel_end.bind(("", 4500))
        tunnel_end.setsockopt(socket.IPPROTO_UDP, UDP_ENCAP, UDP_ENCAP_ESPINUDP)
        return {"host": host, "address": f"10.0.{number}.2"}, tunnel_end

    def translate(self, epoch):
        """Starts a NAT. In a later epoch it has forgotten its mappings, and makes them from other ports."""
        self.edge.run("sh", "-c", "echo 1 >/proc/sys/net/ipv4/ip_forward")
        self.edge.nft(f"""flush ruleset
            table ip nat {{
              chain memory {{ type filter hook prerouting priority raw; ct zone set {epoch}; }}
              chain ports {{
                type nat hook postrouting priority srcnat
                oifname {NIC.interface} meta l4proto {{ udp, tcp }} masquerade to :5{epoch}000-5{epoch}999
              }}
            }}""")

    def check(self, *tolerated, **refusals):
        self.lab.daemon.expect(sessions=0)
        self.lab.daemon.expect_refusals(*tolerated, **refusals)
        for host in self.hosts:
            assert errors_in(host.read("/proc/thread-self/net/xfrm_stat")) == {}

    def check_capture(self, phones):
        """tshark must find nothing wrong, and each message that a phone got. It has no GMAC."""
        readable = [phone for phone in phones if "gmac" not in phone.pair]
        sa_sets = [sa_set for phone in readable for sa_set in phone.sa_sets]
        unreadable = {sa.spi for phone in phones if phone not in readable
                      for sa in (*phone.sa_set.inbound, *phone.sa_set.outbound)}
        frames = dissect(self.capture.save(self.lab.folder / "access.pcap"), *sa_sets)
        frames = [frame for frame in frames if int(frame["esp.spi"] or "0", 16) not in unreadable]
        assert [frame for frame in frames if is_faulty(frame)] == []
        steps = ladder(frames)
        for phone in readable:
            inbound = {sa.spi for sa_set in phone.sa_sets for sa in sa_set.inbound}
            protected = [f"{message.status or ''} {message.method}".strip() for message in phone.received[1:]]
            assert sorted(name for spi, *_, name in steps if spi in inbound) == sorted(protected)
        return frames


@pytest.fixture
def access(relay, lab, guest):
    return Access(lab, guest)


def nonces_towards(phone, capture):
    """The SPI and the IV of each ESP packet, of an algorithm whose IV has 8 bytes."""
    spis = [sa.spi.to_bytes(4, "big") for sa in phone.sa_set.inbound]
    start = 14 + (40 if ":" in phone.address else 20)
    return [(esp[:4], esp[8:16]) for esp in (frame[start:] for frame in capture.frames) if esp[:4] in spis]


@pytest.mark.parametrize("family", [4, 6])
def test_every_pair_registers_and_calls_over_udp_in_fragments(access, family):
    """SA-01..03, 15..19, 24."""
    core = access.start()
    phones = [access.phone("UDP", pair, family) for pair in PAIRS]
    for phone in phones:
        calls.call_both_ways(phone, core, LARGE)
        assert phone.ways() == UDP_WAYS
    access.check()
    assert any(map(is_fragment, access.check_capture(phones)))
    counters = access.lab.daemon.expect(calls_answered=2 * len(PAIRS), tcp_accepted=0)
    # An INVITE and a 183 from each phone, and as many from the core.
    assert counters["ip_reassembled"] >= 4 * len(PAIRS)


@pytest.mark.parametrize("family", [4, 6])
def test_every_pair_registers_and_calls_over_tcp_without_fragments_or_a_repeated_nonce(access, family):
    """SA-04, 15..20."""
    core = access.start()
    phones = [access.phone("TCP", pair, family) for pair in PAIRS]
    for phone in phones:
        calls.call_both_ways(phone, core, LARGE)
        assert phone.ways() == TCP_WAYS
    access.check()
    assert not any(map(is_fragment, access.check_capture(phones)))
    assert 1480 < max(map(len, access.capture.frames)) - 14 <= 1500
    access.lab.daemon.expect(calls_answered=2 * len(PAIRS), tcp_connected=len(PAIRS), tcp_segments_split=0)
    for phone in phones[-2:]:
        spis, ivs = zip(*nonces_towards(phone, access.capture))
        assert len(set(spis)) == 2 and len(set(ivs)) == len(ivs)


def test_transports_mix_within_a_dialog(access):
    """MT-13, SA-04. Each end sends what is large by TCP, and the phone so answers an INVITE that came by UDP."""
    core = access.start(transport={"udp_limit_bytes": 2500})
    core.sockets.listen(core.port)
    phone = access.phone("UDP")
    phone.udp_limit = 2500
    calls.call_both_ways(phone, core, LARGE)
    assert phone.ways() == UDP_WAYS | TCP_WAYS

    invite = core.send(core.terminate("INVITE", phone.identity))
    core.response_to(invite, 100)
    arrived = phone.request("INVITE")
    answer = arrived.response(200).set("Contact", phone.contact).with_sdp(calls.sdp(phone, 1, "none", "none", LARGE))
    assert (arrived.transport, phone.send(answer).transport) == ("UDP", "TCP")
    dialog = Dialog.of_caller(core, core.response_to(invite, 200))
    core.send(dialog.new_request("ACK", invite.sequence))
    phone.request("ACK")
    calls.hang_up(dialog, phone)
    access.check()


def test_a_call_over_tcp_survives_reauthentication(access):
    """SA-06, 29, 32..34."""
    core = access.start()
    phone = access.phone("TCP")
    ours, theirs = calls.connect(phone, phone.originate("INVITE"), core)
    for _ in range(2):
        old = phone.sa_set
        access.lab.register(phone)
        new = phone.sa_set
        assert new.pcscf.port_s == old.pcscf.port_s and new.pcscf.port_c != old.pcscf.port_c
        for sa_set in old, new:
            pass_message(core, theirs.new_request("INFO"), phone)
            assert phone.sockets.arrivals[-1].source[1] == sa_set.pcscf.port_c
            pass_message(phone, ours.new_request("INFO"), core)
    calls.hang_up(theirs, phone)
    access.lab.daemon.expect(register_authentications=3, sa_sets=2, esp_sa_sets=2, tcp_connections=4)
    access.check()
    access.check_capture([phone])


def test_a_phone_reconnects_at_once_on_the_same_ports_however_it_closed(access):
    """SA-04."""
    core = access.start()
    phone = access.phone("TCP")
    dialog, _ = calls.connect(phone, phone.originate("INVITE"), core)

    def finish(connection):
        connection.socket.shutdown(socket.SHUT_WR)
        assert connection.read_to_end() == b""

    def reset(connection):
        connection.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    def forget(connection):
        connection.socket.setsockopt(socket.IPPROTO_TCP, TCP_REPAIR, 1)

    for end in 2 * [finish, reset, forget]:
        end(phone.connection)
        phone.sockets.close(phone.connection)
        pass_message(phone, dialog.new_request("INFO"), core)
    calls.hang_up(dialog, core)
    access.lab.daemon.expect(registrations=1, tcp_accepted=8, tcp_connections=1)
    access.check("tcp_broken", "tcp_no_connection", "tcp_no_sa")


def test_a_request_on_a_connection_that_the_phone_has_forgotten_follows_by_udp(access):
    core = access.start()
    phone = access.phone("TCP")

    def deliver():
        request = core.terminate("MESSAGE", phone.identity).set("Content-Type", "text/plain")
        request.body = "x" * LARGE
        return pass_message(core, request, phone)

    assert deliver().transport == "TCP"
    [ours] = [each for each in phone.sockets.connections if each is not phone.connection]
    ours.socket.setsockopt(socket.IPPROTO_TCP, TCP_REPAIR, 1)
    phone.sockets.close(ours)
    assert deliver().transport == "UDP"
    access.lab.daemon.expect(sip_fell_back_to_udp=1)
    access.check("tcp_broken", "tcp_no_connection", "tcp_no_sa")


@pytest.mark.parametrize("manner, counter", [("reset", "tcp_connect_failed"), ("drop", "tcp_connect_timeout")])
def test_a_phone_that_refuses_our_syn_is_reached_by_udp(access, manner, counter):
    """MT-13."""
    core = access.start(tcp={"connect_timeout_ms": 300 if manner == "drop" else 60_000})
    phone = access.phone("TCP", listens=False)
    if manner == "drop":
        access.edge.nft(f"table ip phone {{ chain deaf {{ type filter hook input priority filter; "
                        f"tcp dport {phone.port} drop; }}; }}")
    calls.call(core, core.terminate("INVITE", phone.identity), phone, LARGE)
    assert {message.transport for message in phone.received if not message.status} == {"UDP"}
    counters = access.lab.daemon.counters()
    assert counters[counter] == counters["sip_fell_back_to_udp"] > 0
    access.check(counter, "tcp_undelivered", "tcp_no_sa")


@pytest.mark.parametrize("transport, ways", [("UDP", UDP_WAYS), ("TCP", TCP_WAYS)], ids=["UDP", "TCP"])
def test_every_pair_registers_and_calls_from_two_hosts_behind_a_nat(access, transport, ways):
    """SA-37..39."""
    core = access.start()
    access.translate(epoch=1)
    homes = [access.host_behind_nat()[0] for _ in range(2)]
    phones = [access.phone(transport, pair, **homes[number % 2]) for number, pair in enumerate(PAIRS)]
    for phone in phones:
        assert phone.address == PHONE[4]
        calls.call_both_ways(phone, core, LARGE)
        assert phone.ways() == ways
    access.check()
    assert any(map(is_fragment, access.check_capture(phones))) == (transport == "UDP")
    access.lab.daemon.expect(calls_answered=2 * len(PAIRS), nat_port_learnt=len(PAIRS))


def test_calls_survive_the_nat_changing_its_ports_and_reauthentication(access):
    """SA-39, 41."""
    core = access.start()
    access.translate(epoch=1)
    parties = []
    for transport in "UDP", "TCP":
        home, tunnel_end = access.host_behind_nat()
        phone = access.phone(transport, **home)
        tunnel_end.sendto(b"\xff", (phone.pcscf, 4500))
        parties.append((phone, *calls.connect(phone, phone.originate("INVITE"), core)))
    access.lab.daemon.expect(nat_keepalives=2, nat_port_learnt=2)

    access.translate(epoch=2)
    for phone, ours, theirs in parties:
        pass_message(phone, ours.new_request("INFO"), core)
        pass_message(core, theirs.new_request("INFO"), phone)
    access.lab.daemon.expect(nat_port_learnt=4)
    for phone, ours, theirs in parties:
        access.lab.register(phone)
        pass_message(phone, ours.new_request("INFO"), core)
        calls.hang_up(theirs, phone)
    access.check()
