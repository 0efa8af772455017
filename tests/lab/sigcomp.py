"""SigComp that shares nothing with pcscfd's: the null bytecode, zlib behind RFC 4464's bytecode, and tshark's UDVM."""

import json
import re
import shutil
import subprocess
import zlib

import pytest
from scapy.utils import wrpcap

from lab.daemon import ROOT
from lab.packets import udp_packet

NULL_BYTECODE = bytes.fromhex("f800a11c01860922860116f923")  # RFC 4896 11
# Two bytes of code at 128: JUMP to itself.
ENDLESS_LOOP = bytes.fromhex("f800211600")
MARK = ';comp=sigcomp;sigcomp-id="urn:uuid:00000000-0000-4000-8000-000000000001"'


def wrapped(message):
    return NULL_BYTECODE + bytes(message)


def deflated(message):
    vectors = ROOT.parent / "shared/vectors/sigcomp/rfc4464.json"
    if not vectors.exists():
        pytest.skip("../shared/vectors/sigcomp is absent")
    (sample,) = (case for case in json.loads(vectors.read_text())["cases"] if case["title"] == "DEFLATE")
    code = bytes.fromhex(sample["bytecode"])
    # The bytecode takes one block with the fixed codes, and has a window of under 8 kB.
    packer = zlib.compressobj(9, zlib.DEFLATED, -12, 9, zlib.Z_FIXED)
    header = b"\xf8" + (len(code) << 4 | sample["load_address"] // 64 - 1).to_bytes(2, "big")
    return header + code + packer.compress(bytes(message)) + packer.flush()


def record(message):
    return message.replace(b"\xff", b"\xff\x00") + b"\xff\xff"


def unescaped(data):
    """One record's message."""
    message = b""
    while not data.startswith(b"\xff\xff"):
        quoted = data[1] if data[0] == 0xFF else None
        message += data[:1] if quoted is None else b"\xff" + data[2:2 + quoted]
        data = data[1 if quoted is None else 2 + quoted:]
    return message


def nack_in(message):
    """The reason, and the SHA-1 of the message that failed (RFC 4077 3.1)."""
    assert message[:3] == b"\xf8\x00\x01", message
    return message[3], message[7:27]


def decompressed_by_tshark(folder, messages):
    if not shutil.which("tshark"):
        pytest.skip("tshark is not installed")
    path = folder / "sigcomp.pcap"
    wrpcap(str(path), [udp_packet(("192.0.2.1", 5555), ("192.0.2.10", 5555), message) for message in messages])
    listing = subprocess.check_output(["tshark", "-n", "-x", "-o", "sigcomp.decomp.msg:TRUE", "-r", path], text=True)
    dumps = re.findall(r"^Decompressed SigComp message.*\n((?:[0-9a-f]{4}  .*\n)+)", listing, re.MULTILINE)
    return [bytes.fromhex("".join(line[6:54] for line in dump.splitlines())) for dump in dumps]
