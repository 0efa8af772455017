"""A capture of one interface, and what tshark makes of it."""

import itertools
import socket
import subprocess

from scapy.data import DLT_EN10MB, ETH_P_ALL
from scapy.utils import RawPcapWriter

from lab.waiting import PATIENCE

FIELDS = ("esp.spi", "esp.icv_good", "udp.srcport", "udp.dstport", "tcp.srcport", "tcp.dstport", "sip.Status-Code",
          "sip.CSeq", "sip.Call-ID", "ip.flags.mf", "ipv6.fraghdr.more", "_ws.malformed",
          "_ws.expert.severity", "_ws.expert.message")
CIPHERS = {"aes-cbc": "AES-CBC [RFC3602]", "des-ede3-cbc": "TripleDES-CBC [RFC2451]", "null": "NULL",
           "aes-gcm": "AES-GCM with 16 octet ICV [RFC4106]"}
INTEGRITY = {"hmac-sha-1-96": "HMAC-SHA-1-96 [RFC2404]", "hmac-md5-96": "HMAC-MD5-96 [RFC2403]", "null": "NULL"}
EXPERT_ERROR = 0x00800000
PACKET_STATISTICS, SOL_PACKET = 6, 263


class Capture:
    """Frames wait in a socket's buffer until `save`, so there is no capturing process to start or to flush."""

    def __init__(self, namespace, interface):
        self.socket = namespace.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 24)
        self.socket.bind((interface, ETH_P_ALL))
        self.socket.setblocking(False)
        self.frames = []

    def save(self, path):
        with RawPcapWriter(str(path), linktype=DLT_EN10MB) as writer:
            try:
                while True:
                    self.frames.append(self.socket.recv(65536))
                    writer.write(self.frames[-1])
            except BlockingIOError:
                pass
        dropped = self.socket.getsockopt(SOL_PACKET, PACKET_STATISTICS, 8)[4:]
        assert dropped == bytes(4), "the capture is incomplete"
        return path


def dissect(pcap, *sa_sets):
    """The FIELDS of each frame, with ESP decrypted and every checksum checked."""
    command = ["tshark", "-n", "-r", pcap, "-T", "fields", *(f"-e{field}" for field in FIELDS)]
    for preference in ("esp.enable_encryption_decode", "esp.enable_authentication_check", "ip.check_checksum",
                       "udp.check_checksum", "tcp.check_checksum"):
        command += ["-o", f"{preference}:TRUE"]
    for sa_set in sa_sets:
        alg, ealg = sa_set.pair.split("/")
        cipher_key, integrity_key = (f"0x{k.hex()}" if k else "" for k in (sa_set.cipher_key, sa_set.integrity_key))
        for protocol, port in itertools.product(("udp", "tcp"), (sa_set.ue.port_c, sa_set.ue.port_s)):
            command += ["-d", f"{protocol}.port=={port},sip"]
        for family, sa in itertools.product(("IPv4", "IPv6"), (*sa_set.inbound, *sa_set.outbound)):
            command += ["-o", f'uat:esp_sa:"{family}","*","*","{sa.spi:#010x}","{CIPHERS[ealg]}","{cipher_key}",'
                              f'"{INTEGRITY[alg]}","{integrity_key}"']
    result = subprocess.run(command, text=True, capture_output=True, timeout=PATIENCE,
                            env={"PATH": "/usr/bin", "HOME": pcap.parent})
    assert result.returncode == 0, result.stderr
    return [dict(zip(FIELDS, line.split("\t"), strict=True)) for line in result.stdout.splitlines()]


def is_faulty(frame):
    severities = [int(severity) for severity in frame["_ws.expert.severity"].split(",") if severity]
    return bool(frame["_ws.malformed"]) or EXPERT_ERROR in severities or (
        bool(frame["esp.spi"]) and frame["esp.icv_good"] != "1")


def is_fragment(frame):
    return "1" in frame["ip.flags.mf"] or bool(frame["ipv6.fraghdr.more"])


def ladder(frames):
    """For each SIP message but retransmissions: its SPI or None, its ports, and a name such as "200 PRACK"."""
    steps = {}
    for frame in frames:
        # A segment may hold several messages.
        statuses = frame["sip.Status-Code"].split(",")
        for number, cseq in enumerate(filter(None, frame["sip.CSeq"].split(","))):
            ports = (int((frame[f"tcp.{end}"] or frame[f"udp.{end}"]).split(",")[-1]) for end in ("srcport", "dstport"))
            step = (int(frame["esp.spi"], 16) if frame["esp.spi"] else None, *ports,
                    f"{statuses[number % len(statuses)]} {cseq.split()[1]}".strip())
            steps.setdefault((step, cseq, frame["sip.Call-ID"].split(",")[number]), step)
    return list(steps.values())
