"""IP packets made and opened by Scapy, whose ESP shares nothing with pcscfd's."""

import itertools
import os
import socket
import struct

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from scapy.layers.inet import IP, TCP, UDP, fragment
from scapy.layers.inet6 import IPv6, IPv6ExtHdrFragment, fragment6
from scapy.layers.ipsec import ESP, SecurityAssociation

MTU = 1500
SCAPY_NAMES = {"hmac-sha-1-96": "HMAC-SHA1-96", "hmac-md5-96": "HMAC-MD5-96", "aes-cbc": "AES-CBC",
               "des-ede3-cbc": "3DES", "aes-gcm": "AES-GCM", "null": "NULL"}
identifications = itertools.count(1)


def family_of(address):
    return socket.AF_INET6 if ":" in address else socket.AF_INET


def ip_header(source, destination, protocol):
    if ":" in source:
        return IPv6(src=source, dst=destination, nh=protocol)
    return IP(src=source, dst=destination, proto=protocol, id=next(identifications))


def finished(packet):
    """With its lengths and checksums filled in."""
    return type(packet)(bytes(packet))


def udp_packet(source, destination, payload):
    header = ip_header(source[0], destination[0], socket.IPPROTO_UDP)
    return finished(header / UDP(sport=source[1], dport=destination[1]) / bytes(payload))


def fragments_of(packet):
    if len(packet) <= MTU:
        return [packet]
    if isinstance(packet, IP):
        return fragment(packet, MTU - 20)
    header = IPv6ExtHdrFragment(nh=packet.nh, id=next(identifications))
    return fragment6(IPv6(src=packet.src, dst=packet.dst) / header / packet.payload, MTU)


class RawSender:
    """Sends whole packets by the namespace's routes. One over the MTU goes in fragments, the last one first."""

    def __init__(self, namespace, address):
        self.socket = namespace.socket(family_of(address), socket.SOCK_RAW, socket.IPPROTO_RAW)

    def send(self, packet):
        for piece in reversed(fragments_of(packet)):
            self.socket.sendto(bytes(piece), (packet.dst, 0))


def reset_for(syn, source, destination):
    header = ip_header(source, destination, socket.IPPROTO_TCP)
    return finished(header / TCP(sport=syn.dport, dport=syn.sport, flags="RA", ack=(syn.seq + 1) % 2**32))


class GmacAssociation:
    """RFC 4543, which Scapy lacks. All from the SPI to the trailer is GCM's additional data."""

    def __init__(self, spi, key):
        self.spi, self.seq_num = spi, 1
        self.gcm, self.salt = AESGCM(key[:-4]), key[-4:]

    def encrypt(self, packet):
        iv, payload = os.urandom(8), bytes(packet.payload)
        padding = bytes(range(1, 1 + -(len(payload) + 2) % 4))
        trailer = padding + bytes([len(padding), packet.proto if isinstance(packet, IP) else packet.nh])
        esp = struct.pack("!II", self.spi, self.seq_num) + iv + payload + trailer
        self.seq_num += 1
        icv = self.gcm.encrypt(self.salt + iv, b"", esp)
        return finished(ip_header(packet.src, packet.dst, socket.IPPROTO_ESP) / (esp + icv))

    def decrypt(self, packet):
        esp, icv = bytes(packet[ESP])[:-16], bytes(packet[ESP])[-16:]
        self.gcm.decrypt(self.salt + esp[8:16], icv, esp)
        return finished(ip_header(packet.src, packet.dst, esp[-1]) / esp[16:-2 - esp[-2]])


def association(sa_set, sa):
    alg, ealg = sa_set.pair.split("/")
    if alg == "aes-gmac":
        return GmacAssociation(sa.spi, sa_set.integrity_key)
    return SecurityAssociation(ESP, spi=sa.spi, crypt_algo=SCAPY_NAMES[ealg], crypt_key=sa_set.cipher_key,
                               auth_algo=SCAPY_NAMES[alg], auth_key=sa_set.integrity_key)


def open_esp(inbound, source, destination, esp):
    """Checks the ICV, and returns the TCP segment or, having checked its checksum, the UDP datagram."""
    opened = inbound.decrypt(finished(ip_header(source, destination, socket.IPPROTO_ESP) / esp)).payload
    if not isinstance(opened, TCP):
        rebuilt = udp_packet((source, opened.sport), (destination, opened.dport), opened.payload)
        assert bytes(opened) == bytes(rebuilt[UDP])
    return opened


def tampered(packet, position=-1):
    """With one bit changed; by default in the ICV."""
    data = bytearray(bytes(packet))
    data[position] ^= 1
    return type(packet)(bytes(data))
