"""Two shards under load while every other thread works: the store, Rx, HEP, metrics, a capture and the shell."""
import socket
import subprocess
import sys
import threading
import urllib.request
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))

from lab.network import Lab, program, wait_for  # noqa: E402
from lab.pcscfd import Pcscfd, rx_group  # noqa: E402
from lab.simulator import Simulator, problems  # noqa: E402

PHONES = 56
STEPS = ["register", "call", "refresh", "cancel", "reauthenticate", "message", "call", "deregister"]
COMMANDS = ["show status", "show registrations", "show calls", "show sas", "show peers", "show interfaces",
            "show alarms", "diagnose 100.64.0.2", "reload", "top count 1"]
# Nothing is to time out because a sanitizer is slow.
PATIENT = "policy = { wait_ms = 10000; }; overload = { %s };" % " ".join(
    f"{lane}_delay_ms = 10000;" for lane in ("registration", "request", "dialog"))


def test_phones_notice_nothing_of_what_else_goes_on():
    with Lab("veth") as lab:
        collector = lab.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        collector.bind((lab.addresses.core, 9060))
        groups = f"""{rx_group(lab)} {PATIENT} hep = {{ address = "{lab.addresses.core}"; }};
                     metrics = {{ address = "{lab.addresses.pcscf_core}"; }};
                     snmp = {{ agentx_socket = "{lab.folder}/no-master"; }};"""
        pcscfd = Pcscfd(lab, "shards = 2;", groups)
        ctl = [program("pcscfctl"), "--socket", lab.folder / "run" / "control.sock"]
        capture = lab.enter_context(subprocess.Popen([*ctl, "capture", lab.folder / "all.pcapng", "count", "1000"]))
        lab.callback(capture.kill)
        wait_for(lambda: pcscfd.counters()["traces"], "the capture to begin")
        finished, outcomes = threading.Event(), []

        def operate():
            while not outcomes or not finished.is_set():
                outcomes.extend(subprocess.run([*ctl, *words.split()], capture_output=True) for words in COMMANDS)
                urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                    f"http://{lab.addresses.pcscf_core}:9560/metrics").read()

        operator = threading.Thread(target=operate)
        operator.start()
        try:
            simulator = Simulator(lab, [*STEPS, "wait"], ["--pcrf", "--phones", PHONES, "--profile", "all", "--sigcomp",
                                                          "--concurrency", 8])
            for _ in STEPS:
                report = simulator.step()
                assert (problems(report), report["succeeded"]) == ("", PHONES), pcscfd.describe_counters()
            assert operator.is_alive()
        finally:
            finished.set()
            operator.join()
        assert [outcome.stderr for outcome in outcomes if outcome.returncode] == []
        assert capture.wait(60) == 0
        assert collector.recv(65536).startswith(b"HEP3")
        assert all(shard["register_accepted"] for shard in pcscfd.show("counters")["shards"])
        assert pcscfd.counters()["store_puts"] >= PHONES
        # A sanitizer that has reported makes it exit with a failure.
        pcscfd.stop()
