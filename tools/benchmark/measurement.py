"""What a process has cost, and one row of the results."""
import os
from dataclasses import dataclass
from pathlib import Path

from lab.namespace import LabError


@dataclass(frozen=True)
class Measurement:
    count: int
    seconds: float
    cpu_seconds: float
    retransmissions: int
    # The part of cpu_seconds that was not idle polling.
    busy_seconds: float
    resident_bytes: int = 0

    def __add__(self, later: "Measurement") -> "Measurement":
        return Measurement(self.count + later.count, self.seconds + later.seconds, self.cpu_seconds + later.cpu_seconds,
                           self.retransmissions + later.retransmissions, self.busy_seconds + later.busy_seconds,
                           later.resident_bytes)

    @property
    def rate(self) -> float:
        return self.count / self.seconds

    @property
    def cpu_microseconds(self) -> float:
        return 1e6 * self.cpu_seconds / self.count

    @property
    def busy_microseconds(self) -> float:
        return 1e6 * self.busy_seconds / self.count

    @property
    def load(self) -> float:
        """The share of its core that the work took while the load lasted."""
        return min(1.0, self.busy_seconds / self.seconds)


def choose_cpus() -> tuple[int, int]:
    """Two CPUs, on different cores if there are such: a busy sibling thread would slow the proxy."""
    proxy, *others = sorted(os.sched_getaffinity(0))
    if not others:
        raise LabError("two CPUs are needed: one for the proxy and one for the generator")

    def core_of(cpu: int) -> str:
        path = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        return path.read_text() if path.exists() else str(cpu)

    return proxy, next((cpu for cpu in others if core_of(cpu) != core_of(proxy)), others[0])


def cpu_seconds(pid: int) -> float:
    """Time on a CPU, in user space and in the kernel, of every thread of a process and of its children."""
    total = 0.0
    for thread in Path(f"/proc/{pid}/task").iterdir():
        total += int((thread / "schedstat").read_text().split()[0]) / 1e9
    for status in Path("/proc").glob("[0-9]*/stat"):
        try:
            parent = int(status.read_text(errors="replace").rpartition(")")[2].split()[1])
        except OSError:
            continue
        if parent == pid:
            total += cpu_seconds(int(status.parent.name))
    return total


def resident_bytes(pid: int) -> int:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(1024 * int(line.split()[1]) for line in lines if line.startswith(("VmRSS:", "HugetlbPages:")))
