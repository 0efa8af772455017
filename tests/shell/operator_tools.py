"""pcscfctl, and the control socket without it."""

import json
import os
import re
import socket
import subprocess

import pexpect

from lab.daemon import BIN, configuration
from lab.waiting import PATIENCE, wait_for


def ctl(lab, *words, **options):
    return subprocess.run([BIN / "pcscfctl", "--socket", lab.daemon.socket, *words], text=True, capture_output=True,
                          timeout=PATIENCE, **options)


def ask(lab, *words):
    """The result of a command that must succeed."""
    done = ctl(lab, "--json", *words)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


class Client:
    def __init__(self, lab, name="control.sock"):
        self.socket = lab.owned.enter_context(socket.socket(socket.AF_UNIX))
        self.socket.settimeout(PATIENCE)
        self.socket.connect(str(lab.daemon.socket.with_name(name)))
        self.lines = lab.owned.enter_context(self.socket.makefile("rb"))

    def send(self, *words):
        self.socket.sendall(json.dumps({"command": words}).encode() + b"\n")
        return self

    def read(self):
        return json.loads(self.lines.readline())

    def close(self):
        self.lines.close()
        self.socket.close()


def eventually_logged(lab, pattern):
    return wait_for(lambda: re.search(pattern, lab.daemon.log()), f"the log to have {pattern}")


def rewrite(lab, **changes):
    """Replaces the daemon's file by the lab's configuration with these changes."""
    (lab.folder / "pcscfd.conf").write_text(configuration(**changes))


def terminal(program, arguments, home, rows=50, columns=200):
    return pexpect.spawn(str(program), list(map(str, arguments)), timeout=PATIENCE, dimensions=(rows, columns),
                         encoding="latin-1",
                         env={**os.environ, "HOME": str(home), "TERM": "xterm", "LC_ALL": "C.UTF-8"})
