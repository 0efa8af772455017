"""The store of a lab's daemon, seen through Python's SQLite."""

import contextlib
import ctypes
import hashlib
import shutil
import sqlite3
import struct

from lab.waiting import wait_for


@contextlib.contextmanager
def opened(path):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        yield database


def edit(lab, *statements):
    """While no daemon runs."""
    with opened(lab.folder / "state/state.db") as database:
        for statement in statements:
            database.execute(*statement if isinstance(statement, tuple) else [statement])


def rows(lab, table, name="state.db"):
    """From a copy, as the daemon keeps the file locked. The tests write too little to cause a checkpoint."""
    copy = lab.folder / "copy"
    shutil.rmtree(copy, ignore_errors=True)
    copy.mkdir()
    for path in (lab.folder / "state").glob(name + "*"):
        shutil.copy(path, copy)
    with opened(copy / name) as database:
        return database.execute(f"SELECT id, owner, sealed FROM {table}").fetchall()


def wait_for_rows(lab, table, count):
    wait_for(lambda: len(rows(lab, table)) == count, f"{count} rows in {table}")


def wait_for_alarm(lab, change):
    wait_for(lambda: f"alarm {change}" in lab.daemon.log(), change)


def unsealed(key_file, kind, row):
    """The version and the fields of a row, by what docs/reliability.md says of the format."""
    record_id, owner, sealed = row
    secret = bytes.fromhex(key_file.read_text().split()[2])
    assert sealed[:4] == hashlib.blake2b(b"pcscfd record key id", key=secret, digest_size=16).digest()[:4]
    key = hashlib.blake2b(b"pcscfd record key", key=secret, digest_size=32).digest()
    bound, nonce, body = struct.pack("<Bqq", kind, owner, record_id), sealed[4:28], sealed[28:]
    text, size = ctypes.create_string_buffer(len(body) - 16), ctypes.c_ulonglong
    decrypt = ctypes.CDLL("libsodium.so.23").crypto_aead_xchacha20poly1305_ietf_decrypt
    assert decrypt(text, None, None, body, size(len(body)), bound, size(len(bound)), nonce, key) == 0
    return text.raw[0], text.raw[41:]
