"""Measures pcscfd, driven by pcscf-sim over memif."""
import ipaddress
from dataclasses import dataclass

from benchmark.measurement import Measurement, cpu_seconds, resident_bytes
from benchmark.scenarios import CALLEE, FIRST_IMSI
from lab.namespace import Command, LabError
from lab.network import Lab, wait_for
from lab.pcscfd import Pcscfd
from lab.simulator import Simulator, problems

# Transactions are kept for 64 * T1 or for T4. Both are about 5 s here, which is how long Kamailio keeps its own.
# That Kamailio neither subscribes to registration state nor moves large requests to TCP, and stores nothing.
GROUPS = """
reg_event = { subscribe = false; };
store = { backend = "none"; };
transport = { udp_limit_bytes = 0; };
ipsec = { algorithms = ["hmac-sha-1-96/aes-cbc"]; };
timers = { air_t1_ms = 80; air_t4_ms = 5000; wired_t1_ms = 80; wired_t4_ms = 5000; };
"""
# Memif loses nothing, so the generator need not remember many answers, and its memory stays in the cache.
GENERATOR_OPTIONS: Command = ["--window", 128, "--kept-answers", 4096]


@dataclass(frozen=True)
class Results:
    register: Measurement
    call: Measurement
    bytes_per_ue: int


class Rig:
    """One shard on `cpus[0]`, and the generator on `cpus[1]`."""

    def __init__(self, lab: Lab, cpus: tuple[int, int]) -> None:
        self._lab = lab
        self._generator_cpu = cpus[1]
        self._phones = 0
        self.pcscfd = Pcscfd(lab, f"cpus = [{cpus[0]}];", GROUPS, cpu=cpus[0])

    def run(self, phones: int, steps: list[str], options: Command) -> list[Measurement]:
        """Runs the steps with phones that are new to the daemon."""
        first_phone = ipaddress.ip_address(self._lab.addresses.first_phone) + self._phones
        options = [*options, "--phones", phones, "--imsi", f"{FIRST_IMSI + self._phones:015}", "--callee", CALLEE,
                   *GENERATOR_OPTIONS]
        self._phones += phones
        # The last step keeps the generator on the wire while the one before it drains.
        simulator = Simulator(self._lab, [*steps, "wait"], options, self._generator_cpu, str(first_phone))
        measurements = [self._measure(simulator) for _ in steps]
        summary = simulator.interrupt()
        calls = sum(each.count for step, each in zip(steps, measurements) if step == "call")
        if summary["faults"] or summary["acknowledged"] != calls:
            raise LabError(f"pcscfd: {problems(summary) or 'not every ACK reached the callee'}")
        return measurements

    def _drained(self) -> bool:
        gauges = self.pcscfd.show("status")["gauges"]
        return not any(gauges[name] for name in ("server_transactions", "client_transactions", "sessions"))

    def _measure(self, simulator: Simulator) -> Measurement:
        before = self.pcscfd.counters()
        cpu_before = cpu_seconds(self.pcscfd.process.pid)
        report = simulator.step()
        if report["failed"]:
            raise LabError(f"pcscfd, {report['step']}: {problems(report)}\n{self.pcscfd.describe_counters()}")
        wait_for(self._drained, "pcscfd to free its transactions", interval=0.25)
        cpu = cpu_seconds(self.pcscfd.process.pid) - cpu_before
        grown = {name: value - before[name] for name, value in self.pcscfd.counters().items()}
        if min(grown["esp_received"], grown["esp_sent"]) < report["succeeded"]:
            raise LabError("pcscfd counted fewer ESP packets than there were scenarios")
        repeats = grown["sip_retransmissions_sent"] + grown["sip_retransmissions_received"]
        return Measurement(report["succeeded"], report["seconds"], cpu, repeats, grown["shard_busy_microseconds"] / 1e6,
                           resident_bytes(self.pcscfd.process.pid))


def at_full_speed(cpus: tuple[int, int], phones: int, call_seconds: float) -> Results:
    """Registers two batches of `phones`, then makes calls from the second."""
    with Lab("memif") as lab:
        rig = Rig(lab, cpus)
        [first] = rig.run(phones, ["register"], [])
        second, call = rig.run(phones, ["register", "call"], ["--duration", call_seconds])
        rig.pcscfd.stop()
    # The first batch has grown the pools for transactions, so what the second adds is what its UEs keep.
    return Results(first + second, call, (second.resident_bytes - first.resident_bytes) // phones)


def at_rate(cpus: tuple[int, int], rate: int, count: int) -> tuple[Measurement, Measurement]:
    with Lab("memif") as lab:
        rig = Rig(lab, cpus)
        register, call = rig.run(count, ["register", "call"], ["--rate", rate])
        rig.pcscfd.stop()
    return register, call
