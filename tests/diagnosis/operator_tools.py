"""An operator at pcscfctl, with tshark."""

import json
import shlex
import signal
import subprocess

from lab.daemon import BIN
from lab.waiting import PATIENCE, wait_for

SDES_KEY = "WVNfX19zZW1jdGwgKCkgewkyMjA7fQp9CnVubGVz"


def findings(lab, name):
    return json.loads(lab.daemon.ask(f"--json diagnose {shlex.quote(name)}"))["findings"]


def expect_cause(lab, name, cause, counter=None):
    """Waits for the cause, and returns its finding, whose decisive evidence has the counter."""
    seen = []

    def reached():
        seen[:] = findings(lab, name)
        return seen[0]["cause"] == cause
    try:
        wait_for(reached, cause)
    finally:
        print(lab.daemon.ask(f"diagnose {shlex.quote(name)}"))
    decisive = [entry["counter"] for entry in seen[0]["evidence"] if entry["decisive"]]
    assert decisive == ([] if cause in ("well", "never_heard") else [counter])
    return seen[0]


def failure(request, status, reason):
    response = request.response(200)
    response.start = f"SIP/2.0 {status} {reason}"
    return response


def command(lab, *words, socket="control.sock"):
    return [BIN / "pcscfctl", "--socket", lab.daemon.socket.with_name(socket).relative_to(lab.folder), *words]


def run(lab, *words, **options):
    return subprocess.run(command(lab, *words, **options), cwd=lab.folder, text=True, capture_output=True,
                          timeout=PATIENCE)


class Live:
    """A trace or a capture that has begun."""

    def __init__(self, lab, *words):
        self.path = lab.folder / f"live{len(list(lab.folder.glob('live*')))}.txt"
        self.process = lab.node.start(command(lab, *words), lab.folder, self.path)
        wait_for(self.output, "it to begin")
        assert self.process.poll() is None, self.output()

    def output(self):
        return self.path.read_text()

    def end(self):
        assert self.process.wait(PATIENCE) == 0, self.output()
        return self.output()

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        return self.end()

    def parts(self):
        return [json.loads(line) for line in self.stop().splitlines()]


def tshark(path, *fields, options=()):
    """It reads its tables, such as esp_sa, from the capture's folder."""
    result = subprocess.run(["tshark", "-n", "-r", path, "-T", "fields", *(f"-e{field}" for field in fields), *options],
                            text=True, capture_output=True, timeout=PATIENCE,
                            env={"PATH": "/usr/bin", "HOME": path.parent, "WIRESHARK_CONFIG_DIR": path.parent})
    assert result.returncode == 0, result.stderr
    return [tuple(line.split("\t")) for line in result.stdout.splitlines()]


def assert_no_keys(data, vectors):
    """Not even a quarter of one, as bytes or in hexadecimal."""
    assert vectors
    for key in (key for vector in vectors for key in (vector.ck, vector.ik)):
        assert key[:8] not in data and key[8:] not in data
        for start in range(0, 32, 8):
            assert key.hex()[start:start + 8].encode() not in data.lower()
    for start in range(0, len(SDES_KEY), 10):
        assert SDES_KEY[start:start + 10].encode() not in data
