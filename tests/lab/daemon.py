"""The real pcscfd, watched through pcscfctl."""

import json
import os
import re
import shlex
from pathlib import Path

from lab.waiting import PATIENCE, wait_for

BIN = Path(os.environ["PCSCF_BIN"]).resolve()
ROOT = Path(__file__).resolve().parents[2]
REFUSALS = {name for plane in ("control", "dataplane", "dataplane/sigcomp")
            for name in re.findall(r"X\((\w+), refusal,", (ROOT / plane / "counters.hpp").read_text())}

DEFAULTS = {
    "node": {"name": "pcscf.example", "visited_network": "visited.example", "run_dir": "run", "state_dir": "state"},
    "access": {"device": "access0", "addresses": ["192.0.2.1/24", "2001:db8:a::1/64"]},
    "core": {"device": "core0", "addresses": ["198.51.100.1/24"], "next_hops": ["sip:198.51.100.2:5060"]},
    # Unlike pcscfd's own defaults, these spare a script SUBSCRIBEs and attempts at TCP that it did not ask for.
    "reg_event": {"subscribe": False},
    "transport": {"udp_limit_bytes": 0},
}


def configuration(**changes):
    """The text of DEFAULTS, with the given keys of each group added or replaced."""
    lines = []
    for group in {**DEFAULTS, **changes}:
        keys = {**DEFAULTS.get(group, {}), **changes.get(group, {})}
        lines.append(f"{group} = {{ {' '.join(f'{key} = {json.dumps(value)};' for key, value in keys.items())} }};\n")
    return "".join(lines)


class Daemon:
    """`machine` is a Namespace, or anything else with its `run` and `start`."""

    def __init__(self, machine, folder, text):
        self.machine = machine
        folder.mkdir(exist_ok=True)
        (folder / "pcscfd.conf").write_text(text)
        self.log_file = folder / "pcscfd.log"
        self.socket = folder / re.search(r'run_dir = "(.*?)"', text)[1] / "control.sock"
        self.process = machine.start([BIN / "pcscfd", "--config", "pcscfd.conf"], folder, self.log_file)
        wait_for(lambda: re.search(r"\bready\b", self.log()) or self.process.poll() is not None, "pcscfd to start",
                 3 * PATIENCE)
        assert self.process.poll() is None, self.log()

    def log(self):
        return self.log_file.read_text(errors="replace")

    def await_log(self, text):
        wait_for(lambda: text in self.log(), f"{text!r} in the log")

    def ask(self, words):
        # A socket's path is short, and a test's folder may not be.
        return self.machine.run(f"cd {shlex.quote(str(self.socket.parent))}; "
                                f"{shlex.quote(str(BIN / 'pcscfctl'))} --socket {self.socket.name} {words}")

    def status(self):
        return json.loads(self.ask("--json show status"))

    def counters(self):
        return json.loads(self.ask("--json show counters"))["counters"]

    def shard_counters(self):
        return json.loads(self.ask("--json show counters"))["shards"]

    def expect(self, **wanted):
        """Waits until these counters have these values, and returns all counters."""
        def reached():
            counters = self.counters()
            return wanted.items() <= counters.items() and counters
        return wait_for(reached, f"the counters {wanted}")

    def expect_refusals(self, *tolerated, **wanted):
        """These refusals were counted, and no others but the `tolerated`, whose number depends on timing."""
        counters = self.expect(**wanted)
        assert {*tolerated, *wanted} <= REFUSALS
        assert {name: counters[name] for name in REFUSALS - set(tolerated) if counters[name]} == wanted

    def stop(self):
        """SIGTERM must end it cleanly. What it prints here, pytest shows for a failed test."""
        try:
            if self.process.poll() is None:
                print(self.ask("show counters"))
        finally:
            self.process.terminate()
            status = self.process.wait(PATIENCE)
            print(self.log())
        assert status == 0
        assert not re.search("Sanitizer|runtime error", self.log())
