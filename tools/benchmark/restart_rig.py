"""pcscfd with its store, a core, and groups of phones that each have a pcscf-sim of their own."""
import ipaddress
import itertools
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Callable

from benchmark.scenarios import FIRST_IMSI
from lab.namespace import Command, LabError, stop
from lab.network import Lab, program
from lab.pcscfd import Pcscfd
from lab.simulator import Report, Simulator, problems

# A 503 for a moment's delay would look like a lost registration.
NO_ADMISSION = "overload = { min_queue = 1000000; drop_after_frames = 1000000; };"


class RestartRig:
    def __init__(self, lab: Lab, phones: int, groups: str, shards: int = 1) -> None:
        self.lab = lab
        self.database = lab.folder / "state" / "state.db"
        self._groups = groups + NO_ADMISSION
        self._phones = 0
        self._ports = itertools.count(5080, 2)
        self.start(shards)
        with (lab.folder / "core.log").open("w") as log:
            core = lab.world.start([program("pcscf-sim"), "--core", lab.addresses.core, "--phones", phones], stdout=log,
                                   stderr=log)
        lab.callback(stop, core)

    def start(self, shards: int = 1) -> float:
        """Returns the seconds until it was ready."""
        began = time.monotonic()
        self.pcscfd = Pcscfd(self.lab, f"shards = {shards};", self._groups)
        return time.monotonic() - began

    def kill(self) -> float:
        """Returns when, on the monotonic clock."""
        moment = time.monotonic()
        self.pcscfd.process.kill()
        self.pcscfd.process.wait()
        return moment

    def add_phones(self, count: int, steps: list[str], options: Command) -> Simulator:
        first = ipaddress.ip_address(self.lab.addresses.first_phone) + self._phones
        options = ["--phones", count, "--imsi", f"{FIRST_IMSI + self._phones:015}", "--transport", "udp",
                   "--port", next(self._ports), *options]
        self._phones += count
        return Simulator(self.lab, steps, options, first_phone=str(first), plays_core=False)


def together(simulators: list[Simulator], meanwhile: Callable[[], None] = lambda: None) -> list[Report]:
    """Runs the next step of each."""
    with ThreadPoolExecutor() as pool:
        steps = [pool.submit(simulator.step) for simulator in simulators]
        meanwhile()
        return [step.result() for step in steps]


def succeeded(report: Report) -> Report:
    if report["failed"]:
        raise LabError(f"{report['step']}: {problems(report)}")
    return report
