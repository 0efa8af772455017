"""Redis fails, forgets or refuses, and service goes on."""

import contextlib
import signal

import pytest

from lab import calls
from lab.daemon import Daemon, configuration
from lab.waiting import wait_for
from servers import ADDRESS, PASSWORD, SENTINEL_PASSWORD, SENTINEL_PORT
from site_of_pair import Site

UE = 1


def test_a_failover_by_sentinel_loses_no_service(site, backend):
    backend.start_with_sentinel()
    first, second = site.start_pair()
    first.logs(f"peer_down raised for redis {ADDRESS}:{SENTINEL_PORT + 1}")
    phones = [site.registered_phone()]
    backend.kill()
    phones.append(site.registered_phone("192.0.2.11"))
    site.serves(*phones)

    first.logs(f"the Redis master is {ADDRESS}:6380")
    wait_for(lambda: backend.count(UE, port=6380) == 2, "both phones to be in the new master")
    site.settle(first, second)
    first.daemon.expect(redundancy_takeovers=1)
    shown = first.daemon.log() + first.daemon.ask("show config") + first.daemon.ask("show peers")
    assert PASSWORD not in shown and SENTINEL_PASSWORD not in shown
    first.kill()
    site.moves_to(second)
    site.serves(*phones)


def test_what_redis_forgot_is_written_again_and_what_it_resurrected_is_erased(site, backend, pair):
    first, second = pair
    gone, early = site.registered_phone(), site.registered_phone("192.0.2.11")
    dialog, _ = calls.connect(gone, gone.originate("INVITE"), site.core)
    wait_for(lambda: backend.count(3) == 1, "the call to be stored")
    assert backend.ask("SAVE") == "OK"
    calls.hang_up(dialog, site.core)
    late = site.registered_phone("192.0.2.12")
    wait_for(lambda: (backend.count(UE), backend.count(3)) == (3, 0), "both changes to be stored")

    backend.kill()
    # This alarm takes longer than a lease lasts, so only the standby's word keeps the node active.
    first.logs("no node can take over")
    site.serves(early)
    meanwhile = site.registered_phone("192.0.2.13")
    backend.start_server()
    first.daemon.expect(redis_losses=1)
    wait_for(lambda: (backend.count(UE), backend.count(3), backend.meta("whole")) == (4, 0, "1"), "the repair")
    site.settle(first, second)
    first.kill()
    site.moves_to(second)
    site.serves(early, late, meanwhile)


def test_a_node_that_hears_nobody_stops_and_goes_on_if_nobody_took_over(site, backend, pair):
    first, second = pair
    phone = site.registered_phone()
    backend.processes[6379].send_signal(signal.SIGSTOP)
    second.cut("management")
    first.becomes("fenced")
    second.mend("management")
    site.moves_to(first)
    site.serves(phone)
    backend.processes[6379].send_signal(signal.SIGCONT)
    site.settle(first, second)
    first.daemon.expect(redundancy_takeovers=1, redundancy_demotions=0)


@pytest.mark.parametrize("redis_comes_back", ["empty", "from an old file"])
def test_a_standby_that_knows_more_than_redis_restores_it(site, backend, pair, redis_comes_back):
    first, second = pair
    if redis_comes_back != "empty":
        assert backend.ask("SAVE") == backend.ask("FLUSHDB") == "OK"
        first.daemon.expect(redis_losses=1)
    phone = site.registered_phone()
    second.daemon.expect(ues=1)
    backend.kill()
    first.kill()
    backend.start_server()
    site.moves_to(second)
    site.serves(phone)
    wait_for(lambda: (backend.count(UE), backend.meta("whole")) == (1, "1"), "the repair")


def test_a_node_without_a_standby_outlasts_an_outage(site, backend):
    backend.start_server()
    node = site.nodes[0].start(redundancy={"lease_alone_s": 3600}).becomes("active")
    phone = site.registered_phone()
    wait_for(lambda: int(backend.meta("lease")) // 1000 > int(backend.ask("TIME").split()[0]) + 60, "the long lease")
    backend.processes[6379].send_signal(signal.SIGSTOP)
    node.logs("no answer in 500 ms")
    # Each attempt takes half a second, so these outlast a short lease.
    wait_for(lambda: node.daemon.counters()["store_commit_failures"] >= 5, "the outage to go on")
    for number in range(11, 15):
        site.registered_phone(f"192.0.2.{number}")
    site.serves(phone)
    backend.processes[6379].send_signal(signal.SIGCONT)
    wait_for(lambda: backend.count(UE) == 5, "the phones to be stored")
    assert "fenced" not in node.daemon.log()


def test_a_standby_that_misses_the_log_reads_everything_again(site, backend):
    backend.start_server()
    first, second = site.start_pair(redis={"log_records": 1})
    phone = site.registered_phone()
    dialog, _ = calls.connect(phone, phone.originate("INVITE"), site.core)
    snapshots = second.daemon.expect(dialogs=1)["redundancy_snapshots"]
    second.cut("management")
    calls.hang_up(dialog, site.core)
    wait_for(lambda: backend.count(3) == 0, "the call to be erased")
    site.registered_phone("192.0.2.11")
    second.mend("management")
    assert second.daemon.expect(ues=2, dialogs=0, redundancy_in_step=1)["redundancy_snapshots"] > snapshots


def test_a_wrong_password_is_reported_and_not_shown(site, backend):
    backend.start_server()
    (backend.folder / "redis.password").write_text("not-the-password")
    node = site.nodes[0].start()
    node.logs("the user name or password was refused")
    wait_for(node.addresses, "keepalived to give it the addresses")
    assert node.daemon.status()["role"] == "standby"
    assert "not-the-password" not in node.daemon.log() + node.daemon.ask("show peers")
    assert backend.ask("DBSIZE") == "0"


def test_a_node_with_another_key_says_which_and_never_takes_over(site, backend):
    backend.start_server()
    first, second = site.nodes
    first.start().becomes("active")
    second.copy_keys_from(first, ["store.key"]).start()
    for node in first, second:
        node.logs("differ in token.key;")
    assert second.daemon.counters()["redundancy_bad_datagrams"] > 0
    second.daemon.stop()
    (second.folder / "state/store.key").unlink()
    second.copy_keys_from(first, ["token.key"]).start()
    second.logs("differ in store.key;")
    first.kill()
    wait_for(second.addresses, "keepalived to give it the addresses")
    second.daemon.expect(redundancy_priority=0, redundancy_changes_followed=0, redundancy_takeovers=0)


def test_two_pairs_share_one_redis(site, backend, pair, tmp_path):
    with contextlib.closing(Site(tmp_path / "south", backend, "south")) as south:
        mistaken = south.nodes[0].start(redis={"name": "default"})
        mistaken.logs("give each pair its own redis.name")
        mistaken.daemon.stop()
        first, second = south.start_pair()
        here = site.registered_phone()
        there = [south.registered_phone(), south.registered_phone("192.0.2.11")]
        first.kill()
        south.moves_to(second)
        south.serves(*there)
        site.serves(here)
        assert (backend.count(UE), backend.count(UE, "south")) == (1, 2)
        pair[1].daemon.expect(ues=1, redundancy_takeovers=0)


def test_a_single_node_restarts_from_redis_and_is_fenced_by_a_later_one(lab, backend):
    backend.start_server()
    backend.plug(lab.node)
    text = configuration(redis=backend.keys)
    lab.wire().start(text)
    assert lab.daemon.status()["role"] == "single"
    lab.registered_phone()

    later = Site(lab.folder / "later", backend)
    lab.owned.callback(later.close)
    node = later.nodes[0].copy_keys_from(lab)
    node.daemon = Daemon(node.machine, node.folder, text)
    node.daemon.expect(ues=1)
    lab.registered_phone("192.0.2.11")
    wait_for(lambda: lab.daemon.counters()["redis_writes_fenced"], "the write to be refused")
    assert backend.count(UE) == 1


def test_what_a_single_node_could_not_load_raises_an_alarm_and_is_set_aside(lab, backend):
    backend.start_server()
    backend.plug(lab.node)
    text = configuration(redis=backend.keys)
    lab.wire().start(text).registered_phone()
    lab.daemon.stop()
    backend.ask("SAVE")
    backend.kill()

    lab.daemon = Daemon(lab.node, lab.folder, text)
    lab.daemon.await_log("not loaded whole")
    backend.start_server()
    lab.daemon.expect(redis_repairs=1, ues=0)
    assert backend.count(UE) == 0
    assert int(backend.ask("HLEN", "pcscf:default:aside")) >= 1
    lab.daemon.stop()
