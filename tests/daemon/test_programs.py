"""pcscfd and pcscfctl as an operator runs them, in private network namespaces."""

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

BIN = Path(os.environ["PCSCF_BIN"]).resolve()
CONFIG = (Path(__file__).parents[1] / "fuzz/seeds/config/minimal.conf").read_text()
PATIENCE = 60

ASK_OPTIONS = r"""
import socket
peer = socket.socket(type=socket.SOCK_DGRAM)
peer.bind(("198.51.100.2", 5060))
peer.settimeout(0.5)
for attempt in range(120):
    peer.sendto(b"OPTIONS sip:198.51.100.1 SIP/2.0\r\nVia: SIP/2.0/UDP 198.51.100.2;branch=z9hG4bK1\r\n"
                b"Max-Forwards: 70\r\nFrom: <sip:probe@example>;tag=1\r\nTo: <sip:198.51.100.1>\r\n"
                b"Call-ID: 1\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n", ("198.51.100.1", 5060))
    try:
        print(peer.recv(65535).decode())
        break
    except TimeoutError:
        pass
"""


def run(*command, **options):
    return subprocess.run(command, text=True, capture_output=True, timeout=2 * PATIENCE, **options)


class Lab:
    """The daemon's namespace, joined by veth pairs to its peers' namespace."""

    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        self.configure(CONFIG)

    def wire(self):
        self.home, _ = self.namespace(["unshare", "--map-root-user", "--net"])
        self.peers, peers_pid = self.namespace([*self.home, "unshare", "--net"])
        for side in "access", "core":
            self.shell(self.home, f"ip link add {side}0 type veth peer name {side}1 netns {peers_pid}")
            self.shell(self.peers, f"ip link set {side}1 up && ethtool -K {side}1 tx off")
        self.shell(self.peers, "ip address add 198.51.100.2/24 dev core1")

    def namespace(self, unshare):
        holder = subprocess.Popen([*unshare, "sh", "-c", "echo; exec cat"], stdin=subprocess.PIPE,
                                  stdout=subprocess.PIPE)
        self.processes.append(holder)
        assert holder.stdout.readline(), "this test needs user namespaces"
        return ["nsenter", "--preserve-credentials", "--user", "--net", f"--target={holder.pid}"], holder.pid

    @staticmethod
    def shell(namespace, line):
        result = run(*namespace, "sh", "-c", line)
        assert result.returncode == 0, result.stderr

    def configure(self, text):
        (self.folder / "pcscfd.conf").write_text(text)

    def command(self):
        return [*self.home, BIN / "pcscfd", "--config", "pcscfd.conf"]

    def start(self):
        log = self.folder / "log"
        with log.open("w") as stream:
            daemon = subprocess.Popen(self.command(), cwd=self.folder, stderr=stream)
        self.processes.append(daemon)
        deadline = time.monotonic() + PATIENCE
        while "info: ready" not in log.read_text():
            assert daemon.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.02)
        return daemon

    def failed_start(self):
        result = run(*self.command(), cwd=self.folder)
        assert result.returncode == 1, result.stderr
        return result.stderr.splitlines()[-1]

    def options(self):
        return run(*self.peers, "/usr/bin/python3", "-c", ASK_OPTIONS).stdout

    def ctl(self, *words):
        return run(BIN / "pcscfctl", "--socket", self.folder / "run/control.sock", *words)

    def close(self):
        for process in reversed(self.processes):
            process.kill()
            process.wait()


@pytest.fixture
def lab(tmp_path):
    folder = tmp_path / ("a path too long for a socket address " * 3).strip()
    folder.mkdir()
    lab = Lab(folder)
    try:
        lab.wire()
        yield lab
    finally:
        lab.close()


@pytest.mark.parametrize("shards, stop", [(1, signal.SIGTERM), (2, signal.SIGINT)])
def test_answers_options_reports_it_and_stops_cleanly(lab, shards, stop):
    lab.configure(CONFIG.replace("run_dir", f"shards = {shards}; run_dir"))
    daemon = lab.start()
    daemon.send_signal(signal.SIGHUP)
    assert lab.options().startswith("SIP/2.0 200 ")

    status = json.loads(lab.ctl("--json", "show", "status").stdout)
    assert (status["name"], status["shards"]) == ("pcscf.example", shards)
    assert re.search(r"^fast path +.*core0", lab.ctl("show", "status").stdout, re.M)
    result = json.loads(lab.ctl("--json", "show", "counters").stdout)
    assert len(result["shards"]) == shards
    assert result["counters"]["port_rx_frames"] == sum(shard["port_rx_frames"] for shard in result["shards"]) > 0
    brief, everything = (dict(map(str.split, lab.ctl(line).stdout.splitlines()))
                         for line in ("show counters", "show counters all"))
    assert "port_rx_frames" in brief and "0" not in brief.values()
    assert everything.keys() == result["counters"].keys()

    daemon.send_signal(stop)
    assert daemon.wait(PATIENCE) == 0, (lab.folder / "log").read_text()
    assert not (lab.folder / "run/control.sock").exists()


def test_routes_reach_the_kernel(lab):
    text = CONFIG.replace('"access0";', '"access0"; twin = "phones"; gateways = ["192.0.2.9", "fe80::1"];'
                          'routes = ["10.45.0.0/16 via 192.0.2.8", "10.46.0.0/16"];')
    lab.configure(text.replace('"core0";', '"core0"; twin = "home"; gateways = ["198.51.100.9"];'))
    lab.start()
    routes = run(*lab.home, "ip", "route", "show", "table", "all").stdout
    for route in ("default via 192.0.2.9 dev phones", "default via fe80::1 dev phones", "10.46.0.0/16 dev phones",
                  "10.45.0.0/16 via 192.0.2.8 dev phones", "default via 198.51.100.9 dev home"):
        assert route in routes


def test_a_second_daemon_leaves_the_first_alone(lab):
    lab.start()
    assert "another pcscfd is running in run;" in lab.failed_start()
    assert lab.ctl("show", "status").returncode == 0
    assert lab.options().startswith("SIP/2.0 200 ")


def test_starts_again_after_being_killed_with_the_same_key(lab):
    daemon = lab.start()
    key = (lab.folder / "state/token.key").read_bytes()
    daemon.kill()
    daemon.wait()
    assert lab.ctl("show", "status").returncode == 3
    lab.start()
    assert (lab.folder / "state/token.key").read_bytes() == key
    assert lab.options().startswith("SIP/2.0 200 ")


def test_a_failed_start_names_its_cause(lab):
    lab.configure(CONFIG.replace("core0", "absent0"))
    assert "absent0" in lab.failed_start()
    (lab.folder / "state/token.key").write_text("")
    assert "state/token.key is damaged" in lab.failed_start()


def test_checking_a_configuration_touches_nothing(tmp_path):
    (tmp_path / "good").write_text(CONFIG)
    (tmp_path / "bad").write_text(CONFIG.replace("next_hops", "next_hop"))
    good, bad = (run(BIN / "pcscfd", "--config", name, "--check-config", cwd=tmp_path) for name in ("good", "bad"))
    assert (good.returncode, good.stdout) == (0, "good is valid\n")
    assert bad.returncode == 1 and "\nbad:3: core.next_hop: unknown key; did you mean next_hops?\n" in bad.stderr
    assert sorted(os.listdir(tmp_path)) == ["bad", "good"]


@pytest.mark.parametrize("program", ["pcscfd", "pcscfctl"])
def test_usage(program):
    assert re.fullmatch(program + r" \d+\.\d+\.\d+\n", run(BIN / program, "--version").stdout)
    assert run(BIN / program, "--help").stdout.startswith("usage: " + program)
    assert run(BIN / program, "--nonsense").returncode == 2


def test_pcscfctl_without_a_daemon(tmp_path):
    def ctl(*words):
        return run(BIN / "pcscfctl", "--socket", tmp_path / "none.sock", *words)

    assert "show counters" in ctl("help").stdout
    assert "show status" in json.loads(ctl("--json", "help").stdout)["commands"]
    absent, unknown = ctl("show", "status"), ctl("\x1b[2J")
    assert absent.returncode == 3 and "Is pcscfd running?" in absent.stderr
    assert unknown.returncode == 2 and r'unknown command "\x1b[2J"' in unknown.stderr
