"""Diameter messages, with AVPs by name. Reading one checks its lengths, padding and flags."""

import ipaddress
import struct
from dataclasses import dataclass

RX, TGPP, ETSI = 16777236, 10415, 13019
REQUEST, PROXIABLE, ERROR, RETRANSMITTED = 0x80, 0x40, 0x20, 0x10
COMMANDS = {"CE": 257, "RA": 258, "AA": 265, "AS": 274, "ST": 275, "DW": 280, "DP": 282}

# Name, code and type: Number, Text, Octets, Address or Group. A "?" marks a clear M bit.
TABLES = {
    0: """Framed-IP-Address 8 O, Called-Station-Id 30 T, Proxy-State 33 O, Framed-IPv6-Prefix 97 O,
        Host-IP-Address 257 A, Auth-Application-Id 258 N, Vendor-Specific-Application-Id 260 G, Session-Id 263 T,
        Origin-Host 264 T, Supported-Vendor-Id 265 N, Vendor-Id 266 N, Firmware-Revision 267 N?, Result-Code 268 N,
        Product-Name 269 T?, Disconnect-Cause 273 N, Auth-Session-State 277 N, Origin-State-Id 278 N, Failed-AVP 279 O,
        Proxy-Host 280 T, Error-Message 281 T?, Route-Record 282 T, Destination-Realm 283 T, Proxy-Info 284 G,
        Re-Auth-Request-Type 285 N, Destination-Host 293 T, Termination-Cause 295 N, Origin-Realm 296 T,
        Experimental-Result 297 G, Experimental-Result-Code 298 N, Inband-Security-Id 299 N, Subscription-Id 443 G,
        Subscription-Id-Data 444 T, Subscription-Id-Type 450 N, User-Equipment-Info 458 G?,
        User-Equipment-Info-Type 459 N?, User-Equipment-Info-Value 460 O?""",
    TGPP: """Abort-Cause 500 N, Access-Network-Charging-Address 501 A, Access-Network-Charging-Identifier 502 G,
        Access-Network-Charging-Identifier-Value 503 O, AF-Application-Identifier 504 T, AF-Charging-Identifier 505 T,
        Flow-Description 507 T, Flow-Number 509 N, Flows 510 G, Flow-Status 511 N, Flow-Usage 512 N,
        Specific-Action 513 N, Max-Requested-Bandwidth-DL 515 N, Max-Requested-Bandwidth-UL 516 N,
        Media-Component-Description 517 G, Media-Component-Number 518 N, Media-Sub-Component 519 G, Media-Type 520 N,
        RR-Bandwidth 521 N, RS-Bandwidth 522 N, SIP-Forking-Indication 523 N, Codec-Data 524 T, Service-URN 525 T,
        Acceptable-Service-Info 526 G, Service-Info-Status 527 N, MPS-Identifier 528 T?, AF-Signalling-Protocol 529 N?,
        Rx-Request-Type 533 N?, IP-Domain-Id 537 T?, Retry-Interval 541 N?, AF-Requested-Data 551 N?,
        Supported-Features 628 G?, Feature-List-ID 629 N?, Feature-List 630 N?, IP-CAN-Type 1027 N, RAT-Type 1032 N?,
        RAN-NAS-Release-Cause 2819 O?""",
    ETSI: "Reservation-Priority 458 N?",
}
BY_NAME = {name: (int(code), vendor, kind[0], 0x80 * bool(vendor) | 0x40 * ("?" not in kind))
           for vendor, table in TABLES.items() for name, code, kind in map(str.split, table.split(","))}
BY_CODE = {entry[:2]: name for name, entry in BY_NAME.items()}


def raw_avp(code, flags, data, vendor=0):
    head = struct.pack("!I", vendor) if vendor else b""
    return struct.pack("!II", code, flags << 24 | 8 + len(head) + len(data)) + head + data + bytes(-len(data) % 4)


def pack(avps):
    """Takes pairs of name and value, and bytes that are to go as they are."""
    return b"".join(avp if isinstance(avp, bytes) else pack_one(*avp) for avp in avps)


def pack_one(name, value):
    code, vendor, kind, flags = BY_NAME[name]
    if kind == "A":
        address = ipaddress.ip_address(value)
        value = struct.pack("!H", 1 if address.version == 4 else 2) + address.packed
    convert = {"N": struct.Struct("!I").pack, "T": str.encode, "G": pack}.get(kind, bytes)
    return raw_avp(code, flags, convert(value), vendor)


class Avps(list):
    """Pairs of name and value, in order."""

    @classmethod
    def parse(cls, data):
        avps = cls()
        while data:
            code, word = struct.unpack_from("!II", data)
            flags, length = word >> 24, word & 0xFFFFFF
            vendor = struct.unpack_from("!I", data, 8)[0] if flags & 0x80 else 0
            name, end = BY_CODE[code, vendor], length + -length % 4
            assert flags == BY_NAME[name][3], f"the flags of {name}"
            assert end <= len(data) and not any(data[length:end]), f"the padding of {name}"
            convert = {"N": lambda value: struct.unpack("!I", value)[0], "T": bytes.decode, "G": cls.parse, "O": bytes,
                       "A": lambda value: str(ipaddress.ip_address(value[2:]))}[BY_NAME[name][2]]
            avps.append((name, convert(data[12 if vendor else 8:length])))
            data = data[end:]
        return avps

    def all(self, name):
        return [value for known, value in self if known == name]

    def get(self, name):
        """The only one of that name, or None."""
        (value,) = self.all(name) or [None]
        return value


@dataclass
class Message:
    flags: int
    command: int
    application: int
    hop_by_hop: int
    end_to_end: int
    avps: list

    @classmethod
    def parse(cls, data):
        first, second, *identifiers = struct.unpack_from("!5I", data)
        assert first == 1 << 24 | len(data)
        return cls(second >> 24, second & 0xFFFFFF, *identifiers, Avps.parse(data[20:]))

    def __bytes__(self):
        body = pack(self.avps)
        return struct.pack("!5I", 1 << 24 | 20 + len(body), self.flags << 24 | self.command, self.application,
                           self.hop_by_hop, self.end_to_end) + body

    def __getitem__(self, name):
        return self.avps.get(name)

    def all(self, name):
        return self.avps.all(name)

    @property
    def name(self):
        """Such as "AAR" or "STA"."""
        stem = {code: name for name, code in COMMANDS.items()}.get(self.command, "??")
        return stem + "AR"[bool(self.flags & REQUEST)]
