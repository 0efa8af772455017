"""Registers a million phones, kills pcscfd, and times its start.

The store is first dropped from the page cache. Afterwards the first and the last phones refresh on their SAs.
"""
import argparse
import os

from benchmark.measurement import cpu_seconds, resident_bytes
from benchmark.restart_rig import RestartRig, succeeded
from lab.namespace import LabError
from lab.network import Lab

# The short timers only spare the run the memory of a million registrations' transactions.
GROUPS = """
transport = {{ udp_limit_bytes = 0; }};
timers = {{ air_t1_ms = 200; wired_t1_ms = 200; }};
limits = {{ ues = {ues}; }};
"""
BATCH = 100_000
MOST_SECONDS, MOST_BYTES = 15, 3 << 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--phones", type=int, help="1000000, or 5000 with --quick")
    parser.add_argument("--shards", type=int, default=1)


def run(arguments: argparse.Namespace) -> dict[str, float]:
    phones = arguments.phones or (5000 if arguments.quick else 1_000_000)
    witnesses = min(phones // 4, 5000)
    with Lab("veth") as lab:
        rig = RestartRig(lab, phones, GROUPS.format(ues=phones + phones // 32), arguments.shards)

        first = rig.add_phones(witnesses, ["register", "refresh"], ["--window", 128])
        succeeded(first.step())
        for done in range(witnesses, phones - witnesses, BATCH):
            batch = rig.add_phones(min(BATCH, phones - witnesses - done), ["register"], ["--window", 128])
            report = succeeded(batch.step())
            batch.finish()
            print(f"{done + report['succeeded']} registered, {report['rate']:.0f} a second.", flush=True)
        last = rig.add_phones(witnesses, ["register", "refresh"], ["--window", 128])
        succeeded(last.step())

        rig.kill()
        for path in rig.database.parent.glob("state.db*"):
            with path.open("rb") as file:
                os.fsync(file.fileno())
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        seconds = rig.start(arguments.shards)
        cpu = cpu_seconds(rig.pcscfd.process.pid)
        restored = rig.pcscfd.counters()["registrations"]
        for each in first, last:
            succeeded(each.step())
        memory, size = resident_bytes(rig.pcscfd.process.pid), rig.database.stat().st_size
        rig.pcscfd.stop()

    print(f"{restored} of {phones} registrations were ready after {seconds:.2f} s, in {memory / 2**30:.2f} GiB. "
          f"That took {cpu:.2f} s of CPU. The store has {size // phones} bytes for each.")
    if restored != phones or seconds > MOST_SECONDS or memory > MOST_BYTES:
        raise LabError(f"failed: all must be back within {MOST_SECONDS} s and {MOST_BYTES >> 30} GiB")
    return {"phones": phones, "reload_seconds": round(seconds, 2), "resident_bytes": memory, "store_bytes": size}
