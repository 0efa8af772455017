"""Locating the core by RFC 3263, against dnsmasq."""

import collections
import select
import socket

import pytest

from call import Call, pass_standalone
from dnsmasq import ADDRESS, Dnsmasq, host, naptr, srv
from lab.network import add_addresses
from lab.sip import Message
from lab.waiting import PATIENCE, wait_for
from messages import alternative_service, expect_failure, expect_response, expect_silence, refused, respond
from reg_event import Notifier, registration, subscribed

ICSCFS = [host(f"i{number}.home.example", f"198.51.100.{number}") for number in (2, 3, 4)]
SERVICE = "_sip._udp.home.example"
DEAD_RESOLVER = "198.51.100.54"


def start(stage, hop="sip:home.example", core=(), dns=(), routing=(), **changes):
    """No peer is left for being slow, unless a test says so, and no query is repeated for it."""
    return stage.start(core={"next_hops": [hop], **dict(core)}, routing={"failover_ms": 60000, **dict(routing)},
                       dns={"servers": [ADDRESS], "timeout_ms": 3000, **dict(dns)}, **changes)


def silent_resolver(stage):
    add_addresses(stage.home, stage.home_device, DEAD_RESOLVER)
    listener = stage.home.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.bind((DEAD_RESOLVER, 53))
    return listener


def has_mail(listener, patience=0):
    return bool(select.select([listener], [], [], patience)[0])


def register_at(phone, domain="home.example", call_id=None):
    request = phone.register_request()
    request.start = f"REGISTER sip:{domain} SIP/2.0"
    return request.set("Call-ID", call_id) if call_id else request


def chosen_peer(phone, peers, call_id):
    """Which of the peers gets a REGISTER. It refuses."""
    request = phone.send(register_at(phone, call_id=call_id))
    while True:
        (ready, *_), _, _ = select.select([peer.socket for peer in peers], [], [], PATIENCE)
        peer = next(peer for peer in peers if peer.socket is ready)
        if (arrived := Message.parse(peer.next_datagram()))["Call-ID"] == call_id:
            peer.send(respond(arrived, 403))
            expect_response(phone, request, 403)
            return peer


def test_naptr_srv_and_a_are_asked_once_and_followed_in_order(own_stage):
    """REG-08. The NAPTR for TLS is passed over; a 480 moves on by priority, and then to the next NAPTR."""
    stage, peers = own_stage, [own_stage.peer(number) for number in (4, 3, 2)]
    dns = Dnsmasq(stage, *ICSCFS, naptr("home.example", 10, "SIPS+D2T", "_sips._tcp.home.example"),
                  naptr("home.example", 30, "SIP+D2U", "_spare._udp.home.example"),
                  naptr("home.example", 20, "SIP+D2U", "_main._udp.home.example"),
                  srv("_main._udp.home.example", "i3.home.example", priority=20),
                  srv("_main._udp.home.example", "i4.home.example", priority=10),
                  srv("_spare._udp.home.example", "i2.home.example"))
    phone = start(stage).new_phone()
    request = phone.send(phone.register_request())
    for peer in peers:
        peer.send(respond(peer.request("REGISTER"), 480))
    expect_response(phone, request, 504)
    stage.enrol(phone, at=peers[0])
    assert sorted(dns.queries()) == sorted([
        ("NAPTR", "home.example"), ("SRV", "_main._udp.home.example"), ("SRV", "_spare._udp.home.example"),
        *((kind, f"i{number}.home.example") for kind in ("A", "AAAA") for number in (2, 3, 4))])
    stage.counted(dns_lookups=1, register_failovers=2)


def test_srv_weights_share_the_load(own_stage):
    """With weights of 4 to 1, a count outside these bounds has a chance below one in a million."""
    stage, peers = own_stage, [own_stage.peer(number) for number in (2, 3, 4)]
    Dnsmasq(stage, *ICSCFS, srv(SERVICE, "i2.home.example", 1, 20), srv(SERVICE, "i3.home.example", 1, 80),
            srv(SERVICE, "i4.home.example", 2, 1000))
    phone = start(stage).new_phone()
    counts = collections.Counter(chosen_peer(phone, peers, f"call{number}") for number in range(200))
    assert 12 <= counts[peers[0]] <= 72 and counts[peers[2]] == 0


@pytest.mark.parametrize("with_srv", [True, False])
def test_naptr_can_choose_tcp(own_stage, with_srv):
    """RFC 3263 4.2: without SRV records the domain's own address is used, with the transport already chosen."""
    stage = own_stage
    stage.core.sockets.listen(5070 if with_srv else 5060)
    Dnsmasq(stage, *ICSCFS, naptr("home.example", 10, "SIP+D2T", "_sip._tcp.home.example"),
            srv("_sip._tcp.home.example", "i2.home.example", port=5070) if with_srv
            else host("home.example", stage.core.address))
    assert start(stage).enrol().registered.transport == "TCP"


def test_a_name_with_a_port_needs_only_its_aaaa(own_stage):
    """RFC 3263 4.2. The name is an alias."""
    stage, core = own_stage, own_stage.peer(2, family=6)
    dns = Dnsmasq(stage, host("six.home.example", core.address), "--cname=icscf.home.example,six.home.example")
    start(stage, "sip:icscf.home.example:5060", core={"addresses": ["198.51.100.1/24", "2001:db8:c::1/64"]})
    Call(stage.enrol(at=core), core).connect().hang_up()
    assert sorted(dns.queries()) == [("A", "icscf.home.example"), ("AAAA", "icscf.home.example")]


def test_a_changed_record_is_followed_and_trusted_when_its_ttl_ends(own_stage):
    stage, old, new = own_stage, own_stage.core, own_stage.peer(3)
    dns = Dnsmasq(stage, host("home.example", old.address), ttl=1)
    phone = start(stage).enrol(grant={"Service-Route": stage.peer(4).service_route})
    new.bindings = old.bindings
    refused(new, new.terminate("MESSAGE", phone.identity), 403)
    dns.serve(host("home.example", new.address))
    probe, call_ids = stage.new_phone(), (f"call{number}" for number in range(10**6))
    wait_for(lambda: chosen_peer(probe, [old, new], next(call_ids)) is new, "the new address")
    pass_standalone(new, new.terminate("MESSAGE", phone.identity), phone)


def test_an_scscf_by_name_serves_and_is_trusted_for_its_own_phones(own_stage):
    stage, scscf, stranger = own_stage, own_stage.peer(3), own_stage.peer(4)
    Dnsmasq(stage, *ICSCFS, srv("_sip._udp.scscf.home.example", "i3.home.example"))
    route = "<sip:orig@SCSCF.home.example;lr>"
    phone, other = start(stage, "sip:198.51.100.2").enrol(grant={"Service-Route": route}), stage.enrol()
    scscf.bindings = stranger.bindings = stage.core.bindings
    scscf.recorded = ["<sip:mo@i3.home.example:5060;lr>"]
    for role in "originating", "terminating":
        Call(phone, scscf, role).connect().hang_up(phone)
    refused(scscf, scscf.terminate("MESSAGE", other.identity), 403)
    refused(stranger, stranger.terminate("MESSAGE", phone.identity), 403)
    stage.counted(untrusted_core_source=2, dns_lookups=2)


def test_a_roamers_home_network_is_found_by_its_domain(own_stage):
    """5.2.2.1 step 6; 5.2.3 step 3. The lab's phones are the roamers here."""
    stage, partner = own_stage, own_stage.peer(3)
    dns = Dnsmasq(stage, *ICSCFS, srv(SERVICE, "i3.home.example"))
    start(stage, "sip:198.51.100.2", reg_event={"subscribe": True}, node={"shards": 2},
          routing={"home_domains": ["visited.example"], "roaming_domains": ["home.example", "*.partners.example"]})
    phone = stage.enrol(at=partner)
    Notifier(partner).notify(registration(phone.identity, phone))
    Call(phone, partner, "terminating").connect().hang_up()

    other = stage.new_phone()
    refused(other, register_at(other, "gone.partners.example"), 504)
    refused(other, register_at(other, "stranger.example"), 403)
    assert not [name for _, name in dns.queries() if "stranger" in name]
    expect_silence(stage.core)
    stage.counted(dns_no_address=1, register_unknown_domain=1)


def test_a_dead_first_target_is_left_and_then_avoided(own_stage):
    """REG-08."""
    stage, dead = own_stage, own_stage.peer(3)
    Dnsmasq(stage, *ICSCFS, srv(SERVICE, "i3.home.example", 1), srv(SERVICE, "i2.home.example", 2))
    phone = start(stage, routing={"failover_ms": 200}).new_phone()
    request = phone.send(phone.register_request())
    assert dead.request("REGISTER")["Call-ID"] == stage.core.challenge()["Call-ID"]
    phone.take_challenge(expect_response(phone, request, 401))
    stage.counted(register_failovers=1, core_peers_down=1)

    # Nobody answers this one, so the peer that gets it last was the second choice.
    phone.send(phone.register_request())
    dead.request("REGISTER")
    assert has_mail(stage.core.socket)


def test_health_checks_find_a_dead_target_and_its_return(own_stage):
    stage, first, second = own_stage, own_stage.peer(3), own_stage.core
    Dnsmasq(stage, *ICSCFS, srv(SERVICE, "i3.home.example", 1), srv(SERVICE, "i2.home.example", 2))
    phone = start(stage, routing={"health_check_s": 1}).new_phone()
    for status, down, expected in (503, 1, second), (200, 0, first):
        def settled():
            for peer in first, second:
                if has_mail(peer.socket) and (check := Message.parse(peer.next_datagram())).method == "OPTIONS":
                    peer.send(respond(check, status if peer is first else 200))
            return stage.changes()["core_peers_down"] == down
        wait_for(settled, "a health check")
        assert chosen_peer(phone, [first, second], f"after{status}") is expected
    stage.counted(register_failovers=0)


def test_a_dead_first_resolver_is_left_for_the_second(own_stage):
    stage, dead = own_stage, silent_resolver(own_stage)
    Dnsmasq(stage, *ICSCFS, srv(SERVICE, "i2.home.example"))
    start(stage, dns={"servers": [DEAD_RESOLVER, ADDRESS], "timeout_ms": 300}).enrol()
    assert has_mail(dead)
    stage.counted(dns_no_resolver=0)


def test_calls_go_on_when_the_only_resolver_dies(own_stage):
    stage = own_stage
    dns = Dnsmasq(stage, *ICSCFS, srv(SERVICE, "i2.home.example"), host("scscf.home.example", "198.51.100.3"), ttl=1)
    scscf, grant = stage.peer(3), {"Service-Route": "<sip:orig@scscf.home.example:5060;lr>"}
    phone = start(stage, dns={"timeout_ms": 400}).enrol(grant=grant)
    Call(phone, scscf).connect().hang_up()
    dns.freeze()
    wait_for(lambda: Call(phone, scscf).connect().hang_up() or stage.changes()["dns_no_resolver"] >= 2, "both names")
    Call(stage.enrol(grant=grant), scscf).connect().hang_up()
    stage.counted(core_unreachable=0, dns_no_address=0)


def test_no_shard_waits_for_dns_and_nor_does_shutdown(own_stage):
    """While one REGISTER waits for a name, the only shard serves another phone. The look-up outlasts the daemon."""
    stage, dead = own_stage, silent_resolver(own_stage)
    start(stage, "sip:198.51.100.2", dns={"servers": [DEAD_RESOLVER]}, routing={"roaming_domains": ["far.example"]})
    roamer, phone = stage.new_phone(), stage.new_phone()
    roamer.send(register_at(roamer, "far.example"))
    assert has_mail(dead, PATIENCE)
    Call(stage.enrol(phone), stage.core).connect().hang_up()
    stage.counted(dns_lookups=1, dns_no_resolver=0)
    assert not has_mail(roamer.clear)


def test_with_no_resolver_a_registration_gets_504(own_stage):
    """REG-08."""
    stage, dns = own_stage, Dnsmasq(own_stage, host("home.example", own_stage.core.address))
    dns.freeze()
    phone = start(stage, dns={"timeout_ms": 50}).new_phone()
    assert "register_no_next_hop" in refused(phone, phone.register_request(), 504)["Warning"]
    assert stage.changes()["dns_no_resolver"] > 0


def test_an_scscf_whose_targets_are_all_gone_gives_504(own_stage):
    """MO-17. Both targets refuse TCP."""
    stage = own_stage
    stage.peer(3)
    Dnsmasq(stage, *ICSCFS, *(srv("_sip._tcp.scscf.home.example", f"i{number}.home.example") for number in (2, 3)))
    phone = start(stage, "sip:198.51.100.2").enrol(grant={"Service-Route": "<sip:orig@scscf.home.example;lr>"})
    response = expect_failure(phone, phone.send(phone.originate("MESSAGE")), 504)
    assert alternative_service(response) == {"type": "restoration", "action": "initial-registration"}
    stage.counted(core_failovers=1)


def test_no_query_is_sent_until_a_name_is_in_use(own_stage):
    stage, resolver = own_stage, silent_resolver(own_stage)
    start(stage, "sip:198.51.100.2", dns={"servers": [DEAD_RESOLVER]}, reg_event={"subscribe": True})
    phone, _ = subscribed(stage)
    for role in "originating", "terminating":
        Call(phone, stage.core, role).connect().hang_up(phone)
    assert stage.changes()["dns_lookups"] == 0 and not has_mail(resolver)
    stage.refresh(phone, grant={"Service-Route": "<sip:orig@scscf.home.example;lr>"})
    assert has_mail(resolver, PATIENCE)
