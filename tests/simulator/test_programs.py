"""tools/demo and pcscf-sim against the real pcscfd, each test in network namespaces of its own."""
import ipaddress
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

TOOLS = Path(__file__).resolve().parents[2] / "tools"
sys.path.insert(0, str(TOOLS))

from lab.network import IPV4, IPV6, Lab, program, wait_for  # noqa: E402
from lab.pcscfd import Pcscfd  # noqa: E402
from lab.simulator import Simulator, problems  # noqa: E402

WHOLE_LIFE = ["register", "call", "refresh", "cancel", "reauthenticate", "message", "call", "deregister"]
# In the order of --profile all, with whether the make sends REGISTER and INVITE by TCP.
MAKES = {"apple": False, "samsung": True, "qualcomm": True, "qualcomm-compact": True, "pixel": True, "huawei": True,
         "unknown": True}
both_families = pytest.mark.parametrize("addresses", [IPV4, IPV6], ids=["ipv4", "ipv6"])


def run_steps(lab, pcscfd, steps, phones, options=()):
    simulator = Simulator(lab, steps, ["--phones", phones, *options])
    for _ in steps:
        report = simulator.step()
        assert (problems(report), report["succeeded"]) == ("", phones), pcscfd.describe_counters()
    summary = simulator.finish()
    assert summary["ok"], summary
    return summary


@pytest.mark.parametrize("options", [[], ["--ipv6"], ["--plain"]], ids=["ipv4", "ipv6", "plain"])
def test_the_demo_draws_a_call_and_leaves_a_capture_that_tshark_decrypts(tmp_path, options):
    output = tmp_path / "with a space"
    demo = subprocess.run([TOOLS / "demo", "--output", output, *options], capture_output=True, text=True, timeout=300)
    assert demo.returncode == 0, demo.stdout + demo.stderr
    for arrow in ("-- REGISTER --", "== REGISTER ==", "== INVITE ==", "-- INVITE, TCP --", "== INVITE, TCP ==",
                  "-- SUBSCRIBE --", "-- NOTIFY --", "== 200 OK (BYE) ==", "- AAR signalling path -",
                  "- AAR audio ", "-- AAA 2001 SUCCESS --", "-- STR --", "-- STA 2001 SUCCESS --"):
        assert arrow in demo.stdout
    protected = [line for line in demo.stdout.splitlines() if "==" in line and "|" in line]
    assert {line.endswith(" bytes") for line in protected} == {"--plain" not in options}
    if not shutil.which("tshark"):
        pytest.skip("tshark is not installed")

    def shown(condition, field):
        return subprocess.check_output(["tshark", "-r", output / "demo.pcap", "-Y", condition, "-T", "fields", "-e",
                                        field], env={**os.environ, "WIRESHARK_CONFIG_DIR": str(output)}, text=True)

    methods = set(shown("esp.icv_good == 1 && sip", "sip.CSeq.method").split())
    assert methods == {"REGISTER", "INVITE", "PRACK", "UPDATE", "ACK", "BYE"}
    assert {"257", "265", "275"} <= set(shown("diameter", "diameter.cmd.code").replace(",", " ").split())
    assert shown("_ws.malformed || (esp && !sip && !tcp) || esp.icv_bad == 1", "frame.number") == ""


def stand_in_programs(folder, name, script):
    for each in ("pcscfd", "pcscfctl", "pcscf-sim"):
        if each != name:
            (folder / each).symlink_to(program(each))
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return {**os.environ, "PCSCF_BIN": str(folder)}


def test_the_demo_fails_when_a_step_does(tmp_path):
    environment = stand_in_programs(tmp_path, "pcscf-sim", f'exec "{program("pcscf-sim")}" "$@" --algorithms '
                                                           "null/aes-gcm")
    demo = subprocess.run([TOOLS / "demo", "--output", tmp_path], env=environment, capture_output=True, text=True,
                          timeout=300)
    assert demo.returncode == 1
    assert "REGISTER got 494" in demo.stderr and "sec_agree_no_common_algorithm" in demo.stderr


def test_an_interrupted_demo_leaves_no_process_or_folder(tmp_path):
    note = tmp_path / "daemon"
    environment = stand_in_programs(tmp_path, "pcscfd", f'echo "$$ $PWD" >"{note}"; exec sleep 300')
    with subprocess.Popen([TOOLS / "demo", "--output", tmp_path], env=environment) as demo:
        wait_for(lambda: note.exists() and note.read_text().endswith("\n"), "the demo to start its daemon")
        demo.send_signal(signal.SIGINT)
        assert demo.wait(timeout=60) == 130
    pid, folder = note.read_text().strip().split(" ", 1)
    assert not Path("/proc", pid).exists() and not Path(folder).exists()


@both_families
def test_calls_cross_between_two_shards(addresses):
    with Lab("veth", addresses) as lab:
        pcscfd = Pcscfd(lab, "shards = 2;")
        # Five phones call in a ring, so with phones on both shards some calls must cross.
        run_steps(lab, pcscfd, ["register", "call"], 5)
        shards = pcscfd.show("counters")["shards"]
        assert sum(shard["registrations"] for shard in shards) == 5
        for shard in shards:
            assert shard["calls_originated"] == shard["calls_terminated"] == shard["registrations"] > 0
        summary = run_steps(lab, pcscfd, WHOLE_LIFE, 200, ["--window", 8, "--concurrency", 32])
        assert (summary["answered"], summary["messages"]) == (400, 200)
        pcscfd.stop()


def read_trace(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@both_families
def test_every_make_registers_subscribes_calls_and_is_called(addresses, tmp_path):
    """SA-04, EVT-01, MT-13. Phone n calls phone n + 1, so each make is at both ends."""
    with Lab("veth", addresses) as lab:
        pcscfd = Pcscfd(lab, "shards = 2;")
        steps = [*WHOLE_LIFE[:-1], "ping", "deregister"]
        phones = 2 * len(MAKES)
        summary = run_steps(lab, pcscfd, steps, phones, ["--profile", "all", "--qop", "--trace", tmp_path / "trace"])
        counters = pcscfd.counters()
        pcscfd.stop()
    assert (summary["acknowledged"], summary["messages"], summary["notifications"]) == (2 * phones, phones, 4 * phones)
    assert "tcp_undelivered" not in summary["dropped"]
    assert (counters["reg_event_subscribes"], counters["sip_keepalives"]) == (phones, phones)
    for name in ("reg_event_failures", "reg_event_unusable", "sip_malformed", "foreign_identity", "registrations"):
        assert counters[name] == 0, name

    trace = read_trace(tmp_path / "trace")
    for index, (make, by_tcp) in enumerate(MAKES.items()):
        address = str(ipaddress.ip_address(addresses.first_phone) + index)
        own = [record for record in trace if record["local"].rpartition(":")[0].strip("[]") == address]
        seen = {(record["line"].split(" ")[0], record["sent"], record["esp"], record["tcp"]) for record in own}
        assert {("REGISTER", True, False, by_tcp), ("REGISTER", True, True, by_tcp), ("INVITE", True, True, by_tcp),
                ("INVITE", False, True, True)} <= seen, make
    at_core = {(record["sent"], record["tcp"]) for record in trace
               if record["side"] == "core" and record["line"].startswith("INVITE")}
    assert at_core == {(False, True), (True, True)}


@pytest.mark.parametrize("policy, counter", [("refuse", "tcp_connect_failed"), ("ignore", "tcp_connect_timeout")])
def test_a_phone_that_takes_no_connection_is_called_by_udp(policy, counter):
    with Lab("veth") as lab:
        pcscfd = Pcscfd(lab)
        run_steps(lab, pcscfd, ["register", "call"], len(MAKES), ["--profile", "all", "--incoming-tcp", policy])
        counters = pcscfd.counters()
        pcscfd.stop()
    assert min(counters[counter], counters["sip_fell_back_to_udp"]) >= len(MAKES)


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_one_transport_can_be_forced_also_over_memif(transport, tmp_path):
    with Lab("memif") as lab:
        pcscfd = Pcscfd(lab)
        run_steps(lab, pcscfd, ["register", "call", "deregister"], 200,
                  ["--profile", "all", "--transport", transport, "--trace", tmp_path / "trace"])
        pcscfd.stop()
    sent = [record for record in read_trace(tmp_path / "trace") if record["sent"] and record["side"] == "access"]
    assert {record["tcp"] for record in sent} == {transport == "tcp"}


@both_families
def test_load_runs_over_memif(addresses):
    with Lab("memif", addresses) as lab:
        pcscfd = Pcscfd(lab)
        summary = run_steps(lab, pcscfd, WHOLE_LIFE, 1000, ["--callee", "tel:+15555550100"])
        assert summary["acknowledged"] == 2000
        counters = pcscfd.counters()
        assert counters["calls_answered"] == 2000 and counters["ip_reassembled"] > 0 and counters["registrations"] == 0
        pcscfd.stop()


def test_phones_and_core_run_apart_with_keys_from_a_file_that_reach_no_output(tmp_path):
    key = "00112233445566778899aabbccddeeff"
    (tmp_path / "keys").write_text(f"k = {key}\nopc = {key}\n")
    common = [program("pcscf-sim"), "--phones", 2, "--imsi", "999700000012345", "--domain", "ims.example"]
    with Lab("veth") as lab:
        pcscfd = Pcscfd(lab)
        core = lab.enter_context(lab.world.start([*common, "--keys", tmp_path / "keys", "--core", IPV4.core, "--json",
                                                  "--trace", tmp_path / "trace"], stdout=subprocess.PIPE))
        lab.callback(core.kill)
        assert json.loads(core.stdout.readline())["ready"]
        phones = [*common, "--pcscf", IPV4.pcscf_access, "--address", IPV4.first_phone]

        wrong = lab.world.start([*phones, "register"], stdout=subprocess.PIPE)
        assert "2 failed: the network's AUTN is not genuine" in wrong.communicate()[0] and wrong.returncode == 1
        output = lab.world.run([*phones, "--keys", tmp_path / "keys", "--algorithms", "hmac-md5-96/null"])
        core.terminate()
        assert core.wait() == 0
        assert pcscfd.counters()["calls_answered"] == 4
    output += (tmp_path / "trace").read_text()
    assert "401 Unauthorized" in output and key not in output and "ck=" not in output


@pytest.mark.parametrize("arguments, message", [
    ([], "give --pcscf"),
    (["--pcscf", "pcscf.example"], "--pcscf needs an address"),
    (["--pcscf", "192.0.2.1", "--address", "2001:db8::1"], "differ in family"),
    (["--pcscf", "192.0.2.1", "--address", "100.64.0.1", "dance"], "no step called dance"),
    (["--pcscf", "192.0.2.1", "--address", "100.64.0.1", "call"], "needs a --callee"),
    (["--pcscf", "192.0.2.1", "--address", "100.64.0.1"], "ip route add local"),
    (["--pcscf", "192.0.2.1", "--address", "100.64.0.1", "--profile", "nokia"], "no profile called nokia"),
    (["--core", "198.51.100.2", "--imsi", "1"], "15 digits"),
    (["--core", "198.51.100.2", "--keys", "/nonexistent"], "cannot read /nonexistent"),
    (["--core", "198.51.100.2", "--k", "00"], "32 hexadecimal digits"),
    (["--core", "198.51.100.2"], "cannot listen on 198.51.100.2:5060"),
])
def test_a_wrong_command_line_is_explained(arguments, message):
    with Lab("memif") as lab:
        process = lab.world.start([program("pcscf-sim"), *arguments], stderr=subprocess.PIPE)
        assert message in process.communicate(timeout=60)[1] and process.returncode == 2
