"""Rx on a pair of nodes."""

from lab import calls
from lab.pcrf import Pcrf
from lab.waiting import wait_for


def test_only_the_active_node_connects_and_its_successor_has_its_sessions(site, backend):
    backend.start_server()
    pcrf = Pcrf(site.home)
    first, second = site.start_pair(rx={"realm": "example", "peers": [pcrf.peer], "timeout_ms": 25000},
                                    policy={"signalling_path": False, "wait_ms": 25000})
    first.daemon.expect(rx_peers_up=1)
    phone = site.registered_phone()
    calls.connect(phone, phone.originate("INVITE"), site.core)
    aar = pcrf.next("AAR")
    wait_for(lambda: backend.count(3) == 1, "the call to be stored")
    site.settle(first, second)
    second.daemon.expect(rx_connections_opened=0, rx_connections_failed=0, policy_sessions=1)

    first.kill()
    # As its watchdog would.
    pcrf.hang_up()
    site.moves_to(second)
    second.daemon.expect(rx_peers_up=1)
    assert pcrf.abort(aar)["Result-Code"] == 2001
    site.core.send(site.core.request("BYE").response(200))
    assert pcrf.next("STR")["Session-Id"] == aar["Session-Id"]
    pcrf.expect_no_sessions()
