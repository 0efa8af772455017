"""Measures pcscfd's CPU time per registration and per call beside Kamailio's. docs/performance.md has the method."""
import argparse
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

from benchmark import fast_path, kamailio, sigcomp, trials
from benchmark.measurement import Measurement, choose_cpus
from lab.network import run_tool

# Below this share of its core, the proxy was waiting for the generator.
SATURATED = 0.9
TITLES: dict[kamailio.Flow, str] = {"register": "registration", "call": "call"}


@dataclass(frozen=True)
class Plan:
    phones_per_batch: int
    call_seconds: float
    kamailio_counts: dict[kamailio.Flow, int]
    # Both proxies are also run at this rate, unless it is 0.
    common_rate: int


FULL = Plan(100_000, 10, {"register": 20_000, "call": 10_000}, common_rate=1000)
QUICK = Plan(25_000, 2, {"register": 6000, "call": 3000}, common_rate=0)
COMMON_RATE_SECONDS = 4


def print_row(proxy: str, flow: kamailio.Flow, row: Measurement, paced: bool = False) -> None:
    limit = "request" if paced else proxy if row.load >= SATURATED else "the generator"
    print(f"{proxy:<10}{TITLES[flow]:<14}{row.cpu_microseconds:>8.1f}{row.busy_microseconds:>9.1f}{row.count:>9}"
          f"{row.rate:>9.0f}{row.load:>7.0%}{row.retransmissions:>9}  {limit}", flush=True)


def measure_kamailio(flow: kamailio.Flow, cpus: tuple[int, int], plan: Plan) -> Measurement:
    """Returns its cheapest run."""
    rows = [kamailio.measure(flow, cpus, plan.kamailio_counts[flow])]
    print_row("Kamailio", flow, rows[0])
    if plan.common_rate:
        rows.append(kamailio.measure(flow, cpus, plan.common_rate * COMMON_RATE_SECONDS, plan.common_rate))
        print_row("Kamailio", flow, rows[1], paced=True)
    return min(rows, key=lambda row: row.cpu_microseconds)


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer scenarios, and only at full speed")
    parser.add_argument("--json", action="store_true", help="end with one line of JSON")
    parser.add_argument("--sigcomp", action="store_true", help="only SigComp's sizes and times, which take a second")
    trials.add_commands(parser)
    arguments = parser.parse_args()
    if arguments.trial:
        return trials.run(arguments)
    if arguments.sigcomp:
        only = sigcomp.report()
        if arguments.json:
            print(json.dumps(only))
        return
    plan = QUICK if arguments.quick else FULL
    cpus = choose_cpus()
    os.sched_setaffinity(0, {cpus[1]})
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else 'Unknown CPU'}: the proxy on CPU {cpus[0]}, the generator on CPU {cpus[1]}.")
    print("pcscfd: ESP (hmac-sha-1-96/aes-cbc), every check on, memif. Kamailio: no IPsec, kernel loopback.")
    print("Neither subscribes to reg-event, moves a large request to TCP or stores its state. pcscfd by default does,\n"
          'and here has reg_event.subscribe = false, transport.udp_limit_bytes = 0 and store.backend = "none".')
    print("CPU is the whole process's, idle polling included; busy leaves that out. Both are per scenario.\n")
    print(f"{'':<24}{'CPU us':>8}{'busy us':>9}{'count':>9}{'per s':>9}{'load':>7}{'repeats':>9}  rate set by")

    results = fast_path.at_full_speed(cpus, plan.phones_per_batch, plan.call_seconds)
    ours: dict[kamailio.Flow, Measurement] = {"register": results.register, "call": results.call}
    for flow, row in ours.items():
        print_row("pcscfd", flow, row)
    if any(row.busy_seconds > row.cpu_seconds for row in ours.values()):
        print(f"Busy time exceeds CPU time: something else ran on CPU {cpus[0]}. Repeat on a quiet machine.")
    if plan.common_rate:
        for flow, row in zip(TITLES, fast_path.at_rate(cpus, plan.common_rate, plan.common_rate * COMMON_RATE_SECONDS)):
            print_row("pcscfd", flow, row, paced=True)
    theirs = {flow: measure_kamailio(flow, cpus, plan) for flow in TITLES}

    print()
    figures: dict[str, float | bool] = {"bytes_per_ue": results.bytes_per_ue}
    for flow, title in TITLES.items():
        ratio = theirs[flow].cpu_microseconds / ours[flow].cpu_microseconds
        print(f"{title.capitalize()}s per CPU second: {ratio:.1f} times Kamailio's, each at its best rate.")
        figures |= {f"{flow}_ratio": round(ratio, 2),
                    f"{flow}_cpu_us": round(ours[flow].cpu_microseconds, 2),
                    f"{flow}_busy_us": round(ours[flow].busy_microseconds, 2),
                    f"{flow}_rate": round(ours[flow].rate),
                    f"{flow}_generator_limited": ours[flow].load < SATURATED,
                    f"{flow}_kamailio_cpu_us": round(theirs[flow].cpu_microseconds, 2)}
    print(f"A registered phone takes {results.bytes_per_ue} bytes.")
    print()
    figures |= sigcomp.report()
    if arguments.json:
        print(json.dumps(figures))


if __name__ == "__main__":
    run_tool("bench", main)
