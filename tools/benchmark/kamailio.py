"""Measures Kamailio, driven by SIPp over loopback."""
import csv
import subprocess
import time
from pathlib import Path
from typing import Literal

from benchmark import scenarios
from benchmark.measurement import Measurement, cpu_seconds
from lab.namespace import Command, LabError, stop
from lab.network import Lab, wait_for

Flow = Literal["register", "call"]
# Its tm module frees a transaction 5 s after the final response.
DRAIN_SECONDS = 5.5
# Scenarios in progress: enough that it always has work, and too few to overflow its socket.
CONCURRENCY = {"register": 48, "call": 160}
UNLIMITED_RATE = 50_000


def _start(lab: Lab, name: str, command: Command, cpu: int, listens_on: str) -> "subprocess.Popen[str]":
    log_path = lab.folder / f"{name}.log"
    with log_path.open("w") as log:
        process = lab.world.start(command, cpu=cpu, cwd=lab.folder, stdout=log, stderr=log)
    lab.callback(stop, process)

    def listening() -> bool:
        if process.poll() is not None:
            raise LabError(f"{command[0]} ended with status {process.returncode}:\n{log_path.read_text()[-2000:]}")
        return listens_on in lab.world.run(["ss", "--udp", "--listening", "--numeric"])

    wait_for(listening, f"{command[0]} to listen")
    return process


def _sipp(lab: Lab, name: str, scenario: str, address: str, port: int) -> Command:
    (lab.folder / f"{name}.xml").write_text(scenario)
    return ["sipp", "-sf", f"{name}.xml", "-inf", "subscribers.csv", "-i", address, "-p", port, "-mi", "127.0.0.1",
            "-ci", "127.0.0.1", "-buff_size", 8 << 20, "-nostdin"]


def _await_quiet(pid: int) -> None:
    """Start-up is no part of the cost."""
    def quiet() -> bool:
        before = cpu_seconds(pid)
        time.sleep(0.2)
        return cpu_seconds(pid) - before < 0.01

    wait_for(quiet, "Kamailio to finish starting")


def measure(flow: Flow, cpus: tuple[int, int], count: int, rate: int = UNLIMITED_RATE) -> Measurement:
    """Kamailio has `cpus[0]`; the two SIPps share `cpus[1]`."""
    with Lab("memif") as lab:
        at = lab.addresses
        proxy, core = f"{at.pcscf_access}:5060", f"{at.core}:5060"
        for address in (at.pcscf_access, at.core, at.first_phone):
            lab.world.ip(f"address add {address} dev lo")
        (lab.folder / "subscribers.csv").write_text(scenarios.subscribers(count))
        source = scenarios.Scenarios(core)
        phone_scenario, core_scenario = source.register() if flow == "register" else source.call()

        # TLSF is the fastest of its memory managers.
        kamailio = _start(lab, "kamailio", [
            "kamailio", "-f", Path(__file__).with_name("kamailio.cfg"), "-DD", "-E", "-x", "tlsf", "-m", 2048,
            "-Y", lab.folder, "-A", f"LISTEN=udp:{proxy}", "-A", f'NEXT_HOP="sip:{core}"',
            "-A", f'SECURITY_SERVER="Security-Server: {scenarios.SECURITY_SERVER}\\r\\n"'], cpus[0], proxy)
        _start(lab, "core", _sipp(lab, "core", core_scenario, at.core, 5060), cpus[1], core)
        _await_quiet(kamailio.pid)

        before, began = cpu_seconds(kamailio.pid), time.monotonic()
        phones = lab.world.start([*_sipp(lab, "phone", phone_scenario, at.first_phone, 5080), proxy, "-r", rate,
                                  "-m", count, "-l", CONCURRENCY[flow], "-timeout", "120s", "-timeout_error",
                                  "-trace_stat", "-stf", "stats.csv"],
                                 cpu=cpus[1], cwd=lab.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        lab.callback(stop, phones)
        errors = phones.communicate()[1]
        seconds = time.monotonic() - began

        stats = lab.folder / "stats.csv"
        totals = list(csv.DictReader(stats.read_text().splitlines(), delimiter=";"))[-1] if stats.exists() else {}
        succeeded = int(totals.get("SuccessfulCall(C)", 0))
        if succeeded != count:
            raise LabError(f"Kamailio, {flow}: {succeeded} of {count} succeeded\n{errors[-1000:]}"
                           + (lab.folder / "kamailio.log").read_text()[-1000:])
        time.sleep(DRAIN_SECONDS)
        cpu = cpu_seconds(kamailio.pid) - before
    return Measurement(count, seconds, cpu, int(totals["Retransmissions(C)"]), busy_seconds=cpu)
