"""How long a pair takes to recover from each fault, and what its state takes in Redis.

After each fault every phone calls another through the surviving node, so each is also called. The time is that from
the fault until the other node answers at the shared address, plus the longest that any of those calls waited.
"""
import argparse
import signal
import socket
import time
from typing import Any, Callable

from lab.namespace import LabError
from lab.network import wait_for
from lab.pair import LINKS, Node, PairLab
from lab.simulator import Simulator, problems

TARGET_SECONDS = 3
CALLS_PER_SECOND = 500
FAULTS: dict[str, Callable[[Node], None]] = {
    "kill -9": lambda node: node.daemon.process.kill(),
    "all links cut": lambda node: node.cut(*LINKS),
    "access and core cut": lambda node: node.cut("access", "core"),
    "access cut": lambda node: node.cut("access"),
    "management cut": lambda node: node.cut("management"),
    "SIGSTOP": lambda node: node.daemon.process.send_signal(signal.SIGSTOP),
    "keepalived stopped": lambda node: node.keepalived.terminate() if node.keepalived else None,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--phones", type=int, help="5,000 by default, or 200 with --quick")


def checked_step(simulator: Simulator, what: str) -> dict[str, Any]:
    report = simulator.step()
    if report["failed"] or not report["succeeded"]:
        raise LabError(f"{what}: {problems(report)}")
    return report


def wait_for_answer(lab: PairLab) -> None:
    """To OPTIONS at the shared core address."""
    at = lab.addresses
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((at.core, 0))
        probe.settimeout(0.01)
        port = probe.getsockname()[1]

        def is_answered() -> bool:
            probe.sendto(f"OPTIONS sip:{at.pcscf_core} SIP/2.0\r\n"
                         f"Via: SIP/2.0/UDP {at.core}:{port};branch=z9hG4bK{port}\r\n"
                         f"Max-Forwards: 70\r\nFrom: <sip:probe@{at.core}>;tag=1\r\nTo: <sip:{at.pcscf_core}>\r\n"
                         f"Call-ID: {port}\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n".encode(),
                         (at.pcscf_core, 5060))
            try:
                return probe.recv(2048).startswith(b"SIP/2.0 200")
            except TimeoutError:
                return False

        wait_for(is_answered, "an answer at the shared address", interval=0)


def recover(lab: PairLab, simulator: Simulator, fault: str) -> float:
    active, standby = lab.settle()
    registered = standby.daemon.counters()["register_accepted"]
    # The fault must meet a pair at rest, with the short lease.
    time.sleep(2)
    start = time.monotonic()
    FAULTS[fault](active)
    wait_for(standby.is_active, f"the standby to take over after: {fault}", interval=0.01)
    wait_for_answer(lab)
    answering = time.monotonic() - start
    calls = checked_step(simulator, f"calls after: {fault}")
    if standby.daemon.counters()["register_accepted"] != registered:
        raise LabError(f"phones registered again after: {fault}")
    seconds: float = answering + calls["latency_ms"]["max"] / 1000
    print(f"{fault:<22}{answering:>10.2f}{seconds:>10.2f}{calls['succeeded']:>8}", flush=True)

    active.mend()
    active.daemon.process.send_signal(signal.SIGCONT)
    if active.daemon.process.poll() is not None:
        active.start()
    active.start_keepalived()
    return seconds


def measure_faults(phones: int) -> dict[str, float]:
    with PairLab() as lab:
        master = lab.start_all()
        simulator = Simulator(lab, ["register", *["call"] * (len(FAULTS) + 1)],
                              ["--phones", phones, "--rate", CALLS_PER_SECOND])
        checked_step(simulator, "registration")
        print(f"{phones} phones; seconds until\n{'':<22}{'answering':>10}{'calling':>10}{'calls':>8}")
        times = {fault: recover(lab, simulator, fault) for fault in FAULTS}

        active, _ = lab.settle()
        withheld = active.daemon.counters()["gate_not_received"]
        master.kill()
        calls = checked_step(simulator, "calls during a failover of Redis")
        wait_for(lambda: lab.redis(6380, "ROLE").startswith("master"), "the Sentinel to promote the replica")
        if lab.settle()[0] is not active or active.daemon.counters()["gate_not_received"] != withheld:
            raise LabError("the failover of Redis interrupted service")
        print(f"Redis master killed: {calls['succeeded']} calls, none failed; "
              f"the longest waited {calls['latency_ms']['max']:.0f} ms")
        if not (summary := simulator.finish())["ok"] or summary["dropped"].get("esp_replay"):
            raise LabError(f"the phones found fault: {summary}")
    return times


def measure_size(phones: int) -> dict[str, int]:
    with PairLab() as lab:
        lab.start_all()
        active, _ = lab.settle()

        def size_of(part: str) -> int:
            return int(lab.redis(6379, "MEMORY", "USAGE", f"pcscf:default:{part}", "SAMPLES", "0"))

        simulator = Simulator(lab, ["register", "call"], ["--phones", phones, "--rate", CALLS_PER_SECOND, "--hold", 600,
                                                          "--concurrency", phones, "--callee", "tel:+15559999999"])
        checked_step(simulator, "registration")
        time.sleep(2)
        registered = size_of("records")
        assert simulator.process.stdin is not None
        print(file=simulator.process.stdin, flush=True)
        wait_for(lambda: active.daemon.counters()["dialogs"] == phones, "the calls to be set up", seconds=600)
        time.sleep(2)
        sizes = {"ue": registered // phones, "call": (size_of("records") - registered) // phones,
                 "log_entry": size_of("log") // int(lab.redis(6379, "XLEN", "pcscf:default:log"))}
        simulator.process.kill()
    print(f"Bytes in Redis: {sizes['ue']} a UE, {sizes['call']} a call, {sizes['log_entry']} a change in the log")
    return sizes


def run(arguments: argparse.Namespace) -> dict[str, Any]:
    phones = arguments.phones or (200 if arguments.quick else 5000)
    sizes = measure_size(phones)
    times = measure_faults(phones)
    if slow := [fault for fault, seconds in times.items() if seconds > TARGET_SECONDS]:
        raise LabError(f"over {TARGET_SECONDS} s after: {', '.join(slow)}")
    return {"phones": phones, "seconds": times, "redis_bytes": sizes}
