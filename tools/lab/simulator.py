"""A running pcscf-sim that plays both the lab's phones and its core."""
import json
import subprocess
from typing import Any

from lab.namespace import Command, LabError, stop
from lab.network import Lab, program

Report = dict[str, Any]


class Simulator:
    def __init__(self, lab: Lab, steps: list[str], options: Command, cpu: int | None = None,
                 first_phone: str | None = None, plays_core: bool = True) -> None:
        """Returns once it is ready for the first step."""
        at = lab.addresses
        command: Command = [program("pcscf-sim"), "--json", "--pause", "--pcscf", at.pcscf_access,
                            "--address", first_phone or at.first_phone, *["--core", at.core] * plays_core, *options,
                            *steps]
        if lab.wire == "memif":
            command = [*command, "--access-device", lab.device("access", "client"), "--gateway", at.gateway,
                       "--core-device", lab.device("core", "client"), "--run-dir", lab.folder]
        self._log = lab.folder / ("pcscf-sim.log" if plays_core else f"phones-{first_phone}.log")
        with self._log.open("w") as log:
            self.process = lab.world.start(command, cpu=cpu, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log)
        lab.enter_context(self.process)
        lab.callback(stop, self.process)
        self._read()

    def _read(self) -> Report:
        assert self.process.stdout is not None
        line = self.process.stdout.readline()
        if not line:
            raise self._ended()
        return dict(json.loads(line))

    def _ended(self) -> LabError:
        return LabError(f"pcscf-sim ended with status {self.process.wait()}:\n{self._log.read_text(errors='replace')}")

    def step(self, pace: str = "") -> Report:
        """Runs the next step. `pace` changes its options, as in "rate=100 duration=2"."""
        assert self.process.stdin is not None
        if self.process.poll() is not None:
            raise self._ended()
        self.process.stdin.write(pace + "\n")
        self.process.stdin.flush()
        return self._read()

    def finish(self) -> Report:
        """The summary that follows the last step."""
        summary = self._read()
        if self.process.wait() != (0 if summary["ok"] else 1) or self._log.read_text(errors="replace"):
            raise self._ended()
        return summary

    def interrupt(self) -> Report:
        """Skips the remaining steps, and returns the summary."""
        self.process.terminate()
        return self.finish()


def problems(report: Report) -> str:
    """What went wrong according to a step's report or the summary. Empty if nothing did."""
    reasons = {**report.get("failures", {}), **report.get("faults", {})}
    return "; ".join(f"{reason} ({count} times)" if count > 1 else reason for reason, count in reasons.items())
