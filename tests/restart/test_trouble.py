"""A full disk, damage, a lost key and a newer format."""

import contextlib
import os
import signal
import stat
import subprocess

import pytest

import stored
from lab import calls
from lab.daemon import BIN
from lab.namespace import call_libc
from lab.waiting import PATIENCE, wait_for
from test_restart import messages_both_ways

CLONE_NEWNS = 0x20000


def phones_of(lab, count, first=10):
    return [lab.registered_phone(f"192.0.2.{first + number}") for number in range(count)]


def test_the_files_are_private_and_hold_no_key_or_identity_in_clear(lab):
    phone = lab.wire().start().registered_phone()
    vector = lab.core.vectors[phone.private_identity]
    files = list((lab.folder / "state").iterdir())
    assert {path.name for path in files} == {"state.db", "state.db-wal", "store.key", "token.key"}
    assert {stat.S_IMODE(path.stat().st_mode) for path in files} == {0o600}
    version, fields = stored.unsealed(lab.folder / "state/store.key", 1, *stored.rows(lab, "ues"))
    assert version == 1
    for secret in vector.ck, vector.ik, phone.private_identity.encode():
        assert secret in fields and not any(secret in path.read_bytes() for path in files)


def test_a_full_disk_raises_an_alarm_and_the_store_catches_up(lab):
    state = lab.folder / "state"
    state.mkdir()
    call_libc("unshare", CLONE_NEWNS)
    lab.node.run(f"mount --make-rprivate /; mount -t tmpfs -o size=2m tmpfs '{state}'")
    lab.owned.callback(lab.node.run, f"umount --lazy '{state}'")

    def fill():
        with contextlib.suppress(OSError), open(state / "filler", "ab", buffering=0) as filler:
            for _ in range(1024):
                filler.write(bytes(4096))

    core = lab.wire().start().core
    early = lab.registered_phone("192.0.2.10")
    fill()
    late = lab.registered_phone("192.0.2.11")
    stored.wait_for_alarm(lab, "store_failing raised")
    assert lab.daemon.counters()["store_unconfirmed"] == 1
    _, theirs = calls.connect(late, late.originate("INVITE"), core)

    (state / "filler").unlink()
    stored.wait_for_alarm(lab, "store_failing cleared")
    stored.wait_for_rows(lab, "sessions", 1)
    stored.wait_for_rows(lab, "ues", 2)
    # Twice with nothing written in between: the phones check that sequence numbers still rise.
    for _ in range(2):
        lab.restart(early, late, meanwhile=fill).expect(ues=2, sessions=1)
        stored.wait_for_alarm(lab, "store_failing raised")
        for phone in early, late:
            messages_both_ways(phone, core)
    calls.hang_up(theirs, late)


def test_damaged_and_swapped_records_are_set_aside_and_the_rest_is_served(lab):
    lab.wire().start()
    phones = phones_of(lab, 4)
    flipped, one, other, _ = stored.rows(lab, "ues")
    update = "UPDATE ues SET sealed = ? WHERE id = ?"
    changes = [(flipped[2][:-1] + bytes([flipped[2][-1] ^ 1]), flipped[0]), (one[2], other[0]), (other[2], one[0])]
    lab.restart(*phones, meanwhile=lambda: stored.edit(lab, *((update, change) for change in changes)))
    lab.daemon.expect(ues=1, store_records_damaged=3, store_set_aside=3)
    stored.wait_for_alarm(lab, "store_damaged raised")
    assert {(sealed, key) for key, _, sealed in stored.rows(lab, "set_aside")} == set(changes)
    lab.restart().expect(ues=1, store_records_damaged=0)
    assert "alarm" not in lab.daemon.log()


@pytest.mark.parametrize("part", ["header", "page"])
def test_a_damaged_file_is_kept_and_replaced_by_what_could_be_read(lab, part):
    path = lab.folder / "state/state.db"
    lab.wire().start()
    phones_of(lab, 12)
    damaged = bytearray()

    def damage():
        damaged.extend(path.read_bytes())
        start = 0 if part == "header" else len(damaged) - 4096
        damaged[start:start + 4096] = b"\xaa" * 4096
        path.write_bytes(damaged)

    lab.restart(manner=signal.SIGTERM, meanwhile=damage)
    stored.wait_for_alarm(lab, "store_damaged raised")
    saved = lab.daemon.counters()["ues"]
    assert saved == 0 if part == "header" else 0 < saved < 12
    assert path.with_name("state.db.aside-1").read_bytes() == damaged
    (phone,) = phones_of(lab, 1, first=100)
    stored.wait_for_rows(lab, "ues", saved + 1)
    lab.restart(phone).expect(ues=saved + 1)
    messages_both_ways(phone, lab.core)


def test_a_store_that_is_deleted_under_the_daemon_is_written_again(lab):
    phone = lab.wire().start().registered_phone()
    (lab.folder / "state/state.db").unlink()
    wait_for(lambda: lab.daemon.counters()["store_rewrites"], "a rewrite")
    stored.wait_for_rows(lab, "ues", 1)
    lab.restart(phone)
    messages_both_ways(phone, lab.core)


@pytest.mark.parametrize("fate", ["lost", "damaged"])
def test_without_their_key_records_are_set_aside_and_service_goes_on(lab, fate):
    key = lab.folder / "state/store.key"
    lab.wire().start().registered_phone()
    before = stored.rows(lab, "ues")
    lab.restart(meanwhile=key.unlink if fate == "lost" else lambda: key.write_text("pcscfd-store-key 1 00"))
    lab.daemon.expect(ues=0, store_set_aside=1)
    stored.wait_for_alarm(lab, "store_damaged raised for state/store.key")
    assert stored.rows(lab, "set_aside") == before
    assert key.with_name("store.key.aside-1").exists() == (fate == "damaged")
    phone = lab.registered_phone("192.0.2.11")
    lab.restart(phone)
    messages_both_ways(phone, lab.core)


def test_a_newer_store_is_refused_and_left_as_it_is(lab):
    lab.wire().start().registered_phone()
    state = lab.folder / "state"

    def try_a_newer_one():
        stored.edit(lab, "PRAGMA user_version = 2")
        before = {name: (state / name).read_bytes() for name in os.listdir(state)}
        with lab.node.entered():
            refused = subprocess.run([BIN / "pcscfd", "--config", "pcscfd.conf"], cwd=lab.folder, text=True,
                                     capture_output=True, timeout=PATIENCE)
        assert refused.returncode == 1 and "state.db has format 2, from a newer pcscfd" in refused.stderr
        assert {name: (state / name).read_bytes() for name in before} == before
        stored.edit(lab, "PRAGMA user_version = 1")

    lab.restart(meanwhile=try_a_newer_one).expect(ues=1)
