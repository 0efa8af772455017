"""Lists and searches a million UEs while phones make calls, and shows what that does to the calls."""
import argparse
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

from benchmark.restart_rig import RestartRig, succeeded
from benchmark.scenarios import FIRST_IMSI
from lab.namespace import LabError
from lab.network import Lab, program
from lab.simulator import Simulator

GROUPS = """
transport = {{ udp_limit_bytes = 0; }};
timers = {{ air_t1_ms = 200; wired_t1_ms = 200; }};
limits = {{ ues = {ues}; }};
store = {{ backend = "none"; }};
"""
BATCH = 100_000
CALLERS = 200
COMMANDS = {"nothing": "", "listing": "show registrations", "search": f"show ue {FIRST_IMSI:015}"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--phones", type=int, help="on one shard: 1000000, or 1000 with --quick")


def call_during(lab: Lab, callers: Simulator, pace: str, command: str) -> dict[str, float]:
    """Runs the command again and again until the calls are over."""
    words = [str(program("pcscfctl")), "--socket", str(lab.folder / "run" / "control.sock"), *command.split()]
    runs: list[float] = []
    with ThreadPoolExecutor() as pool:
        calling = pool.submit(callers.step, pace)
        while command and not (runs and calling.done()):
            start = time.monotonic()
            if subprocess.run(words, stdout=subprocess.DEVNULL).returncode != 0:
                raise LabError(f"{command} failed")
            runs.append(time.monotonic() - start)
        latency = succeeded(calling.result())["latency_ms"]
    figures = {f"call_{name}_ms": value for name, value in latency.items()}
    return {**figures, "seconds": round(sum(runs) / len(runs), 3)} if runs else figures


def run(arguments: argparse.Namespace) -> dict[str, float]:
    phones = arguments.phones or (1000 if arguments.quick else 1_000_000)
    rate, seconds = (20, 1) if arguments.quick else (500, 10)
    figures: dict[str, float] = {"phones": phones}
    with Lab("veth") as lab:
        rig = RestartRig(lab, phones + CALLERS, GROUPS.format(ues=2 * phones + CALLERS))
        for done in range(0, phones, BATCH):
            batch = rig.add_phones(min(BATCH, phones - done), ["register"], ["--window", 128])
            print(f"{done + succeeded(batch.step())['succeeded']} registered.", flush=True)
            batch.finish()
        callers = rig.add_phones(CALLERS, ["register", *["call"] * len(COMMANDS)], ["--rate", 1000])
        succeeded(callers.step())
        for name, command in COMMANDS.items():
            measured = call_during(lab, callers, f"rate={rate} duration={seconds}", command)
            print(f"During {name}: " + ", ".join(f"{what} {value}" for what, value in measured.items()), flush=True)
            figures |= {f"{name}_{what}": value for what, value in measured.items()}
        rig.pcscfd.stop()
    return figures
