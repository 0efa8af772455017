"""Milenage (TS 35.206) and its use in HTTP Digest (RFC 3310)."""

import base64
import hashlib
from typing import NamedTuple

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

# Every subscriber's. They are letters so that SIPp's scenario can spell them.
K, OP, AMF = b"TestSubscriberKy", b"TestOperatorCode", b"am"


class Vector(NamedTuple):
    rand: bytes
    autn: bytes
    res: bytes
    ck: bytes
    ik: bytes

    @property
    def nonce(self):
        return base64.b64encode(self.rand + self.autn).decode()


def xor(one, other):
    return bytes(a ^ b for a, b in zip(one, other))


def milenage(rand, sqn, k=K, op=OP, amf=AMF):
    encrypt = Cipher(algorithms.AES(k), modes.ECB()).encryptor().update
    opc = xor(op, encrypt(op))
    temp = encrypt(xor(rand, opc))

    def out(block, rotate_bits, addend):
        block = xor(block, opc)
        return xor(encrypt(xor(block[rotate_bits // 8:] + block[:rotate_bits // 8], addend)), opc)

    mac = out(2 * (sqn + amf), 64, temp)[:8]
    out2, ck, ik = (out(temp, bits, c.to_bytes(16, "big")) for bits, c in ((0, 1), (32, 2), (64, 4)))
    return Vector(rand, xor(sqn, out2[:6]) + amf + mac, out2[8:], ck, ik)


def solve(nonce):
    """What a USIM makes of a challenge, having checked that its home network sent it."""
    challenge = base64.b64decode(nonce)
    rand, autn = challenge[:16], challenge[16:32]
    anonymity_key = milenage(rand, bytes(6)).autn[:6]
    vector = milenage(rand, xor(autn[:6], anonymity_key))
    assert vector.autn == autn, "the challenge is not authentic"
    return vector


def digest(credentials, res):
    """The response to a REGISTER's challenge, for the other fields of an Authorization header."""
    def md5(*parts):
        return hashlib.md5(b":".join(p if isinstance(p, bytes) else p.encode() for p in parts)).hexdigest()

    return md5(md5(credentials["username"], credentials["realm"], res),
               *(credentials[name] for name in ("nonce", "nc", "cnonce", "qop")), md5("REGISTER", credentials["uri"]))
