"""HEP3, as Kamailio's sipcapture module decodes it."""

import socket
import struct
import time
from pathlib import Path

from lab import calls
from lab.network import CORE, PCSCF_CORE, add_addresses
from lab.waiting import PATIENCE, wait_for
from operator_tools import assert_no_keys


def chunks_of(packet):
    assert struct.unpack_from("!4sH", packet) == (b"HEP3", len(packet))
    chunks, at = {}, 6
    while at < len(packet):
        vendor, kind, size = struct.unpack_from("!HHH", packet, at)
        assert vendor == 0
        chunks[kind], at = packet[at + 6:at + size], at + size
    return chunks


def test_kamailio_reads_both_sides_of_a_registration(lab):
    add_addresses(lab.wire().home, lab.home_device, CORE[4])
    log = lab.folder / "kamailio.log"
    script = Path(__file__).with_name("collector.cfg")
    kamailio = lab.home.start(["kamailio", "-DD", "-E", "-Y", lab.folder, "-f", script,
                               "-w", lab.folder], lab.folder, log)
    lab.owned.callback(kamailio.wait, PATIENCE)
    lab.owned.callback(kamailio.terminate)
    wait_for(lambda: kamailio.poll() is not None or ":9060" in lab.home.run("ss -lun"), "Kamailio to listen")
    assert kamailio.poll() is None, log.read_text()
    lab.start(hep={"address": CORE[4], "capture_id": 77})
    phones = [lab.registered_phone(address) for address in ("192.0.2.10", "2001:db8:a::10")]

    def stored():
        return "".join(path.read_text() for path in lab.folder.glob("sip_capture*"))

    def rows():
        """The method or status, the CSeq, and the addresses and ports, of the rows that name this node."""
        table = [line.split("|") for line in stored().splitlines() if "|homer01:77|" in line]
        return {(row[2], row[17], row[22], int(row[23]), row[24], int(row[25])) for row in table}

    home, own = (CORE[4], 5060), (PCSCF_CORE[4], 5060)
    wanted = {("REGISTER", "1 REGISTER", *own, *home), ("401", "1 REGISTER", *home, *own),
              ("REGISTER", "2 REGISTER", *own, *home), ("200", "2 REGISTER", *home, *own)}
    for phone in phones:
        ue, ports = phone.sa_set.ue, phone.sa_set.pcscf
        wanted |= {("REGISTER", "1 REGISTER", phone.address, 5060, phone.pcscf, 5060),
                   ("401", "1 REGISTER", phone.pcscf, 5060, phone.address, 5060),
                   ("REGISTER", "2 REGISTER", phone.address, ue.port_c, phone.pcscf, ports.port_s),
                   ("200", "2 REGISTER", phone.pcscf, ports.port_c, phone.address, ue.port_s)}
    wait_for(lambda: len(rows()) >= len(wanted), "every message")
    assert rows() == wanted
    assert f'ck="{"X" * 32}"' in stored()
    assert_no_keys(stored().encode(), lab.core.vectors.values())


def test_packets_have_the_time_and_the_password_and_a_missing_collector_is_counted(lab):
    collector = lab.node.socket(socket.AF_INET, socket.SOCK_DGRAM)
    collector.bind(("127.0.0.1", 9061))
    collector.settimeout(PATIENCE)
    began = int(time.time())
    lab.wire().start(hep={"address": "127.0.0.1", "port": 9061, "password": "for the collector"})
    phone = lab.registered_phone()
    packets = [collector.recv(65536) for _ in range(8)]
    assert_no_keys(b"".join(packets), lab.core.vectors.values())
    for chunks in map(chunks_of, packets):
        assert (chunks[2], chunks[11], chunks[14]) == (b"\x11", b"\x01", b"for the collector")
        assert began <= int.from_bytes(chunks[9], "big") <= time.time() and int.from_bytes(chunks[10], "big") < 10**6

    collector.close()
    calls.call_both_ways(phone, lab.core)
    assert wait_for(lambda: lab.daemon.counters()["hep_send_failed"], "a refusal")
    assert lab.daemon.counters()["hep_sent"] >= 8


def test_nothing_is_exported_by_default(lab):
    lab.wire().start().registered_phone()
    lab.daemon.expect(hep_sent=0, hep_send_failed=0, hep_lost=0)
