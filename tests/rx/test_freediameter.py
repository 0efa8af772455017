"""Rx through freeDiameter's daemon, with tshark reading what passed on pcscfd's link."""

import re
import shutil
import signal
import subprocess

import pytest

from freediameter import Relay
from interop.capture import Capture
from lab.network import CORE, PCSCF_CORE, PHONE, add_addresses
from lab.pcrf import CHARGING, Pcrf, charging
from lab.waiting import PATIENCE, wait_for
from plain_call import PlainCall, audio, video

pytestmark = pytest.mark.skipif(not (shutil.which("freeDiameterd") and shutil.which("tshark")),
                                reason="freeDiameterd or tshark is not installed")
MEDIA = audio(50000, 41), audio(60000, 49)
ON_HOLD = audio(50000, 41, "a=sendonly"), audio(60000, 49, "a=recvonly")


def start(lab, relays, **policy):
    """`relays` holds a list of PCRFs for each."""
    started = [Relay(lab.home, lab.folder, CORE[4], 3868 + number, f"relay{number}.agents.example", pcrfs)
               for number, pcrfs in enumerate(relays)]
    lab.start(rx={"realm": "example", "origin_host": "pcscf.ims.example", "origin_realm": "ims.example",
                  "peers": [relay.peer for relay in started], "timeout_ms": 25000, "watchdog_s": 600},
              policy={"wait_ms": 25000, "on_failure": "refuse", **policy})
    lab.daemon.expect(rx_peers_up=len(started))
    wait_for(lambda: [relay.opened() for relay in started] == [len(pcrfs) + 1 for pcrfs in relays], "the relays")
    return started


@pytest.fixture
def wired(lab):
    add_addresses(lab.wire().home, lab.home_device, CORE[4])
    return lab


def dissect(pcap, condition, *fields):
    command = ["tshark", "-n", "-r", pcap, "-Y", condition, "-T", "fields", *(f"-e{field}" for field in fields)]
    output = subprocess.run(command, text=True, capture_output=True, timeout=PATIENCE, check=True,
                            env={"PATH": "/usr/bin", "HOME": pcap.parent}).stdout
    return [dict(zip(fields, line.split("\t"), strict=True)) for line in output.splitlines()]


# What tshark must read in pcscfd's messages, in order. An ASA may share its segment with the STR, so values are joined.
EXPECTED = {
    "cmd.code": "257 265 265 258 265 275 265 265 265 274 275 257 280 280 280 282",
    "Product-Name": "pcscfd pcscfd",
    "Framed-IP-Address.IPv4": "192.0.2.10 192.0.2.10 192.0.2.10",
    "Framed-IPv6-Prefix": "008020010db8000a00000000000000000010 " * 3,
    "Rx-Request-Type": "0 0 1 0 0 1",
    "Media-Type": "4 0 0 4 0 1 0 1",
    "Flow-Usage": "2 0 1 0 1 2 0 1 0 1 0 1 0 1",
    "Max-Requested-Bandwidth-UL": "49000 49000 49000 512000 49000 512000",
    "Reservation-Priority": "15 15",
    "Service-Info-Status": "0 0 1 0",
    "Result-Code": "2001 2001",
    "Termination-Cause": "1 4",
    "Disconnect-Cause": "0",
}


def test_every_command_passes_a_relay_and_tshark_reads_it(wired):
    lab, capture = wired, Capture(wired.home, wired.home_device)
    pcrf = Pcrf(lab.home, port=3900)
    (relay,) = start(lab, [[pcrf]])

    def registered(family):
        phone = lab.registered_phone(PHONE[family])
        assert pcrf.next("AAR")["Route-Record"] == "pcscf.ims.example"
        return phone

    call = PlainCall(registered(4), lab.core).connect(*MEDIA)
    aar = pcrf.next("AAR")
    assert pcrf.notify(aar, CHARGING, *charging("192.0.2.99", b"1234"))["Result-Code"] == 2001
    call.update(*ON_HOLD)
    assert pcrf.next("AAR")["Destination-Host"] == "pcrf.example"
    call.hang_up()
    pcrf.next("STR")

    call = PlainCall(registered(6), lab.core, originating=False)
    call.invite.set("Resource-Priority", "wps.0")
    call.connect(MEDIA[0] + video(50010, 384), MEDIA[1] + video(60010, 512))
    assert pcrf.abort(pcrf.next("AAR"))["Result-Code"] == 2001
    call.take_release()
    lab.daemon.expect(rx_granted=8, rx_requests_pending=0)

    log = relay.log()
    assert "'Flow-Description'(507)" in log and not re.search("ERROR|Parsing error", log), log
    # Its dictionary lacks only ETSI's Reservation-Priority.
    assert set(re.findall(r"(\d+)\(not found in dictionary", log)) == {"458"}
    # A new connection brings watchdogs at once.
    relay.die()
    relay = Relay(lab.home, lab.folder, CORE[4], 3868, "restarted.agents.example", [])
    lab.daemon.expect(rx_connections_opened=2, rx_peers_up=1)
    lab.daemon.stop()
    wait_for(lambda: "REBOOTING" in relay.log(), "the relay to take the DPR")

    pcap = capture.save(lab.folder / "rx.pcap")
    assert dissect(pcap, "diameter && (_ws.malformed || _ws.expert)", "frame.number", "_ws.expert.message") == []
    frames = dissect(pcap, f"diameter && ip.src == {PCSCF_CORE[4]}", "diameter.Flow-Description",
                     *(f"diameter.{field}" for field in EXPECTED))
    read = {field: " ".join(frame[f"diameter.{field}"] for frame in frames).replace(",", " ").split()
            for field in EXPECTED}
    assert read == {field: values.split() for field, values in EXPECTED.items()}
    assert frames[2]["diameter.Flow-Description"].startswith("permit in 17 from 192.0.2.10 to 203.0.113.7 60000,")


def test_a_call_outlives_its_relay(wired):
    lab = wired
    # One PCRF with two connections.
    pcrfs = [Pcrf(lab.home, port=port) for port in (3900, 3901)]
    pcrfs[1].sessions = pcrfs[0].sessions
    first, _ = start(lab, [[pcrf] for pcrf in pcrfs], signalling_path=False)
    call = PlainCall(lab.registered_phone(), lab.core).connect()
    opening = pcrfs[0].next("AAR")

    first.process.send_signal(signal.SIGSTOP)
    call.hang_up()
    lab.daemon.expect(rx_str_sent=1, rx_requests_pending=1)
    first.die()
    end = pcrfs[1].next("STR")
    assert (end["Session-Id"], end.flags) == (opening["Session-Id"], 0xD0)
    pcrfs[1].expect_no_sessions()
    lab.daemon.expect(rx_failovers=1, rx_granted=2, rx_peers_up=1)


def test_a_call_outlives_its_pcrf_behind_the_relay(wired):
    lab = wired
    pcrfs = [Pcrf(lab.home, port=3900 + number, host=f"pcrf{number}.example") for number in range(2)]
    (relay,) = start(lab, [pcrfs], signalling_path=False)
    call = PlainCall(lab.registered_phone(), lab.core).connect()
    dying, other = pcrfs if pcrfs[0].sessions else pcrfs[::-1]
    dying.die()
    wait_for(lambda: "-> 'STATE_CLOSED'" in relay.log(), "the relay to notice")

    call.update(*ON_HOLD)
    aar = other.next("AAR", lambda request: request["Rx-Request-Type"] == 0)
    assert aar["Media-Component-Description"].get("Flow-Status") == 0 and aar.all("Specific-Action")
    call.hang_up()
    assert other.next("STR")["Destination-Host"] == other.host
    other.expect_no_sessions()
