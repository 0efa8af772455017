"""Memory over 30 minutes in which phones keep coming, calling and going.

Each round brings phones that the daemon has never seen, of every make, with the store, reg-event and Rx on. They
register, call, cancel, send a message and refresh. Every other round deregisters; the rest vanish and expire.
"""
import argparse
import ipaddress
import statistics
import time
from typing import Any

from benchmark.measurement import resident_bytes
from benchmark.scenarios import FIRST_IMSI
from lab.namespace import Command, LabError
from lab.network import Lab, wait_for
from lab.pcscfd import Pcscfd
from lab.simulator import Simulator, problems

STEPS = ["register", "call", "cancel", "message", "refresh"]
EXPIRES = 60
STATE = ("ues", "sa_sets", "sessions", "dialogs", "server_transactions", "client_transactions", "policy_sessions")
# The medians of the second and the last quarter may differ by this much.
TOLERATED_GROWTH = 0.02


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--minutes", type=float, help="how long it lasts (30; with --quick, 4)")
    parser.add_argument("--phones", type=int, default=500, help="phones in each round (500)")
    parser.add_argument("--rate", type=int, default=250, help="procedures a second (250)")


def _round(lab: Lab, number: int, arguments: argparse.Namespace) -> int:
    """Returns how many procedures succeeded."""
    first = number * arguments.phones
    options: Command = ["--phones", arguments.phones, "--imsi", f"{FIRST_IMSI + first:015}", "--rate", arguments.rate,
                        "--expires", EXPIRES, "--profile", "all", "--pcrf", *["--sigcomp"] * (number % 3 == 0)]
    steps = STEPS + ["deregister"] * (number % 2)
    simulator = Simulator(lab, steps, options, first_phone=str(ipaddress.ip_address(lab.addresses.first_phone) + first))
    reports = [simulator.step() for _ in steps]
    simulator.finish()
    for report in reports:
        if report["failed"]:
            print(f"round {number}, {report['step']}: {problems(report)}")
    return sum(int(report["succeeded"]) for report in reports)


def run(arguments: argparse.Namespace) -> dict[str, Any]:
    seconds = 60 * (arguments.minutes or (4 if arguments.quick else 30))
    samples: list[int] = []
    succeeded = 0
    with Lab("veth") as lab:
        groups = f'rx = {{ realm = "example"; peers = ["{lab.addresses.core}:3868"]; }};'
        groups += "timers = { air_t1_ms = 500; air_t4_ms = 5000; };"
        pcscfd = Pcscfd(lab, "shards = 2;", groups)
        end = time.monotonic() + seconds
        while time.monotonic() < end or len(samples) < 4:
            succeeded += _round(lab, len(samples), arguments)
            samples.append(resident_bytes(pcscfd.process.pid))
            if len(samples) % 10 == 0:
                print(f"{len(samples) * arguments.phones:>8} phones {samples[-1] / 1e6:8.1f} MB", flush=True)
        # One more phone keeps the core and the PCRF on the wire while the rest expire.
        Simulator(lab, ["wait"], ["--phones", 1, "--pcrf"])
        wait_for(lambda: not any(pcscfd.counters()[name] for name in STATE), "all state to be freed", 600, 1)
        pcscfd.stop()

    quarter = len(samples) // 4
    early, late = statistics.median(samples[quarter:2 * quarter]), statistics.median(samples[-quarter:])
    attempted = arguments.phones * (len(samples) * len(STEPS) + len(samples) // 2)
    print(f"{succeeded} of {attempted} procedures succeeded. Resident memory: {early / 1e6:.1f} MB in the second "
          f"quarter, {late / 1e6:.1f} MB in the last. Afterwards no state was left.")
    if late > early * (1 + TOLERATED_GROWTH) or succeeded < 0.999 * attempted:
        raise LabError("memory grew by over 2%, or over 0.1% of the procedures failed")
    return {"phones": len(samples) * arguments.phones, "procedures": succeeded, "early_bytes": early,
            "late_bytes": late}
