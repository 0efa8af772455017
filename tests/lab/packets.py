"""IP packets made and opened by Scapy, whose ESP shares nothing with pcscfd's."""

import itertools
import socket

from scapy.layers.inet import IP, UDP, fragment
from scapy.layers.inet6 import IPv6, IPv6ExtHdrFragment, fragment6
from scapy.layers.ipsec import ESP, SecurityAssociation

MTU = 1500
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


def association(sa_set, sa):
    return SecurityAssociation(ESP, spi=sa.spi, crypt_algo="AES-CBC", crypt_key=sa_set.cipher_key,
                               auth_algo="HMAC-SHA1-96", auth_key=sa_set.integrity_key)


def open_esp(inbound, source, destination, esp):
    """Checks the ICV and the UDP checksum, and returns the ports and the payload."""
    opened = inbound.decrypt(finished(ip_header(source, destination, socket.IPPROTO_ESP) / esp))[UDP]
    payload = bytes(opened.payload)
    assert bytes(opened) == bytes(udp_packet((source, opened.sport), (destination, opened.dport), payload)[UDP])
    return opened.sport, opened.dport, payload


def tampered(packet, position=-1):
    """With one bit changed; by default in the ICV."""
    data = bytearray(bytes(packet))
    data[position] ^= 1
    return type(packet)(bytes(data))
