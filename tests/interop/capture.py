"""A capture of one interface, and what tshark makes of it."""

import socket
import subprocess

from scapy.data import DLT_EN10MB, ETH_P_ALL
from scapy.utils import RawPcapWriter

from lab.waiting import PATIENCE

FIELDS = ("esp.spi", "esp.icv_good", "udp.srcport", "udp.dstport", "sip.Status-Code", "sip.CSeq.method",
          "sip.Via.branch", "_ws.malformed", "_ws.expert.severity", "_ws.expert.message")
EXPERT_ERROR = 0x00800000
PACKET_STATISTICS, SOL_PACKET = 6, 263


class Capture:
    """Frames wait in a socket's buffer until `save`, so there is no capturing process to start or to flush."""

    def __init__(self, namespace, interface):
        self.socket = namespace.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 24)
        self.socket.bind((interface, ETH_P_ALL))
        self.socket.setblocking(False)

    def save(self, path):
        with RawPcapWriter(str(path), linktype=DLT_EN10MB) as writer:
            try:
                while True:
                    writer.write(self.socket.recv(65536))
            except BlockingIOError:
                pass
        dropped = self.socket.getsockopt(SOL_PACKET, PACKET_STATISTICS, 8)[4:]
        assert dropped == bytes(4), "the capture is incomplete"
        return path


def dissect(pcap, sa_set):
    """The FIELDS of each frame, with ESP decrypted and every checksum checked."""
    command = ["tshark", "-n", "-r", pcap, "-T", "fields", *(f"-e{field}" for field in FIELDS),
               "-d", f"udp.port=={sa_set.ue.port_c},sip", "-d", f"udp.port=={sa_set.ue.port_s},sip"]
    for preference in ("esp.enable_encryption_decode", "esp.enable_authentication_check", "ip.check_checksum",
                       "udp.check_checksum"):
        command += ["-o", f"{preference}:TRUE"]
    for sa in *sa_set.inbound, *sa_set.outbound:
        command += ["-o", f'uat:esp_sa:"IPv4","*","*","{sa.spi:#010x}","AES-CBC [RFC3602]",'
                          f'"0x{sa_set.cipher_key.hex()}","HMAC-SHA-1-96 [RFC2404]","0x{sa_set.integrity_key.hex()}"']
    result = subprocess.run(command, text=True, capture_output=True, timeout=PATIENCE,
                            env={"PATH": "/usr/bin", "HOME": pcap.parent})
    assert result.returncode == 0, result.stderr
    return [dict(zip(FIELDS, line.split("\t"), strict=True)) for line in result.stdout.splitlines()]


def is_faulty(frame):
    severities = [int(severity) for severity in frame["_ws.expert.severity"].split(",") if severity]
    return bool(frame["_ws.malformed"]) or EXPERT_ERROR in severities or (
        bool(frame["esp.spi"]) and frame["esp.icv_good"] != "1")


def ladder(frames):
    """For each SIP message but retransmissions: its SPI or None, its ports, and a name such as "200 PRACK"."""
    steps = {}
    for frame in frames:
        if frame["sip.CSeq.method"]:
            step = (int(frame["esp.spi"], 16) if frame["esp.spi"] else None, int(frame["udp.srcport"]),
                    int(frame["udp.dstport"]), f"{frame['sip.Status-Code']} {frame['sip.CSeq.method']}".strip())
            steps.setdefault((step, frame["sip.Via.branch"]), step)
    return list(steps.values())
