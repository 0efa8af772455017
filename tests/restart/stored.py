"""The store of a lab's daemon, seen through Python's SQLite."""

import contextlib
import shutil
import sqlite3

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
