"""Runs 3,000 registrations and 1,000 calls a second together, with the store on."""
import argparse

from benchmark.measurement import cpu_seconds
from benchmark.restart_rig import RestartRig, succeeded, together
from lab.namespace import LabError
from lab.network import Lab


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=int, help="30, or 3 with --quick, which also has a thirtieth of the rates")


def run(arguments: argparse.Namespace) -> dict[str, float]:
    seconds = arguments.seconds or (3 if arguments.quick else 30)
    register_rate, call_rate = (100, 33) if arguments.quick else (3000, 1000)
    newcomers, callers = register_rate * seconds, 5 * call_rate
    with Lab("veth") as lab:
        groups = f"transport = {{ udp_limit_bytes = 0; }}; limits = {{ ues = {2 * (newcomers + callers)}; }};"
        rig = RestartRig(lab, newcomers + callers, groups)
        registering = rig.add_phones(newcomers, ["register"], ["--rate", register_rate, "--window", 255])
        calling = rig.add_phones(callers, ["register", "call"],
                                 ["--rate", call_rate, "--window", 255, "--duration", seconds, "--hold", 1])
        succeeded(calling.step())
        cpu = cpu_seconds(rig.pcscfd.process.pid)
        registered, called = map(succeeded, together([registering, calling]))
        cpu = cpu_seconds(rig.pcscfd.process.pid) - cpu
        counters = rig.pcscfd.counters()
        rig.pcscfd.stop()

    figures: dict[str, float] = {
        "registrations_per_second": round(registered["rate"]),
        "calls_per_second": round(called["succeeded"] / seconds),
        "registration_median_ms": registered["latency_ms"]["median"],
        "registration_p99_ms": registered["latency_ms"]["p99"],
        "mean_commit_ms": round(counters["store_commit_microseconds"] / counters["store_commits"] / 1000, 2),
        "records_per_commit": round((counters["store_puts"] + counters["store_erasures"]) / counters["store_commits"]),
        "unconfirmed": counters["store_unconfirmed"], "cores_used": round(cpu / seconds, 2)}
    for name, value in figures.items():
        print(f"{name.replace('_', ' ')}: {value}")
    if (figures["unconfirmed"] or figures["registrations_per_second"] < 0.97 * register_rate
            or figures["calls_per_second"] < 0.97 * call_rate):
        raise LabError("failed: the rates were not kept up with every 200 stored first")
    return figures
