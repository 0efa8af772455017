"""A node of a pair fails, and the other serves its phones with no new registration."""

import signal
import socket

import pytest

from lab import calls
from lab.network import PHONE
from lab.waiting import wait_for
from site_of_pair import SHARED, SIDES

ETH_P_ALL = 3


def listen_to(node, side):
    """Hears all that a node sends on a side, at the switch's end of the cable."""
    namespace, port = node.ports[side]
    listener = namespace.socket(socket.AF_PACKET, socket.SOCK_RAW)
    listener.bind((port, ETH_P_ALL))
    listener.setblocking(False)
    return listener


def sources_heard(listener):
    found = set()
    while True:
        try:
            frame, (_, kind, direction, *_) = listener.recvfrom(2048)
        except BlockingIOError:
            return found
        if direction != socket.PACKET_OUTGOING:
            source = {0x0800: frame[26:30], 0x0806: frame[28:32], 0x86dd: frame[22:38]}[kind]
            found.add(socket.inet_ntop(socket.AF_INET if len(source) == 4 else socket.AF_INET6, source))


def test_a_kill_loses_no_phone_or_call_and_the_node_can_take_its_place_again(site, backend, pair):
    first, second = pair
    assert [node.check(path) for node in pair for path in ("/health", "/ready")] == [200, 200, 200, 503]
    phones = [site.registered_phone(PHONE[family]) for family in (4, 6)]
    dialog, _ = calls.connect(phones[0], phones[0].originate("INVITE"), site.core)
    wait_for(lambda: backend.count(3) == 1, "the call to be stored")
    connection = site.core.sockets.connect(site.core.pcscf)
    wait_for(lambda: f" {connection.port}" in backend.meta("connections"), "the core's connection to be listed")

    first.kill()
    site.moves_to(second)
    assert connection.read_to_end() == b"", "the core must learn that its connection is dead without using it"
    site.core.sockets.close(connection)
    calls.hang_up(dialog, site.core)
    site.serves(*phones)
    second.logs("redundancy_lost raised for standby")
    phones.append(site.registered_phone("192.0.2.11"))

    first.start()
    site.settle(second, first)
    second.logs("redundancy_lost cleared for standby")
    site.core.sockets.connect(site.core.pcscf)
    second.daemon.expect(tcp_connections=1)
    second.stop_keepalived()
    site.moves_to(first)
    site.serves(*phones)
    second.becomes("standby").daemon.expect(redundancy_demotions=1, redundancy_in_step=1, register_accepted=1,
                                            tcp_connections=0)
    first.daemon.expect(register_accepted=0)


@pytest.mark.parametrize("sides", [("access",), ("access", "core"), ("management",)], ids="-".join)
def test_a_node_with_cut_links_gives_way(site, pair, sides):
    first, second = pair
    phone = site.registered_phone()
    first.cut(*sides)
    site.moves_to(second)
    assert first.daemon.status()["role"] != "active"
    site.serves(phone)
    first.mend(*sides)
    site.settle(second, first)
    site.serves(phone)


def test_an_isolated_node_stops_sending_although_its_keepalived_is_master(site, backend, pair):
    first, second = pair
    phone = site.registered_phone()
    first.cut(*SIDES)
    site.moves_to(second)
    assert first.daemon.status()["role"] == "fenced"
    assert first.addresses() == set(SHARED)

    listener = listen_to(first, "access")
    withheld = first.daemon.counters()["gate_not_sent"]
    for source, everyone in (SHARED[0], "224.0.0.1"), (SHARED[1], "ff02::1"):
        sender = first.machine.socket(socket.AF_INET6 if ":" in source else socket.AF_INET, socket.SOCK_DGRAM)
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"pcscf-access")
        sender.bind((source, 0))
        sender.sendto(b"from the old owner", (everyone, 9))
    wait_for(lambda: first.daemon.counters()["gate_not_sent"] >= withheld + 2, "the gate to hold them back")
    heard = set()
    wait_for(lambda: heard.update(sources_heard(listener)) or "192.0.2.251" in heard, "its own address to be heard")
    assert not heard & set(SHARED)

    site.serves(phone)
    first.mend(*SIDES)
    site.settle(second, first)
    site.serves(phone)


def test_a_node_that_wakes_from_a_pause_answers_nothing_and_gives_way(site, pair):
    first, second = pair
    phone = site.registered_phone()
    first.daemon.process.send_signal(signal.SIGSTOP)
    wait_for(lambda: "State:\tT" in open(f"/proc/{first.daemon.process.pid}/status").read(), "the pause")
    site.core.send(site.core.terminate("MESSAGE", phone.identity))
    site.moves_to(second)
    site.serves(phone)

    listener = listen_to(first, "access")
    first.daemon.process.send_signal(signal.SIGCONT)
    site.settle(second, first)
    assert first.daemon.counters()["gate_not_received"] > 0
    assert not sources_heard(listener) & set(SHARED)
    site.serves(phone)


def test_a_standby_that_is_cut_off_takes_the_addresses_but_not_the_service(site, pair):
    first, second = pair
    phone = site.registered_phone()
    second.cut("access", "core")
    wait_for(lambda: second.addresses() == set(SHARED), "its keepalived to be master")
    second.daemon.expect(redundancy_links_up=0)
    site.serves(phone)
    second.mend("access", "core")
    site.settle(first, second)
    second.daemon.expect(redundancy_takeovers=0)
