"""A phone with IMS AKA and ESP, on raw sockets. Linux does its routing, ARP, ND and reassembly."""

import select
import socket

from scapy.layers.inet import TCP

from lab.handset import Handset
from lab.packets import RawSender, association, family_of, open_esp, reset_for, udp_packet
from lab.sip import endpoint_in
from lab.waiting import PATIENCE


class Phone(Handset):
    """Clear until it takes a challenge, and protected from then on. It has only UDP, and resets a connection."""

    def __init__(self, namespace, address, pcscf, number):
        super().__init__(address, pcscf, number)
        self.outbound = self.inbound = self.resets = None
        self.last_sequence, self.may_jump = 0, False
        self.sender = RawSender(namespace, address)
        self.clear = namespace.socket(family_of(address), socket.SOCK_DGRAM)
        self.clear.bind((address, self.port))
        self.esp = namespace.socket(family_of(address), socket.SOCK_RAW, socket.IPPROTO_ESP)
        self.esp.bind((address, 0))

    def take_challenge(self, response):
        super().take_challenge(response)
        self.outbound, self.resets = (association(self.sa_set, sa) for sa in self.sa_set.outbound)
        self.inbound = association(self.sa_set, self.sa_set.inbound[0])
        self.last_sequence = 0

    def expect_jump(self):
        """The next sequence number that skips some is in order. None may ever repeat or fall."""
        self.may_jump = True

    def seal(self, message, source_port=None, destination_port=None):
        """The next ESP packet on the SA from our client port to the P-CSCF's server port."""
        sa = self.sa_set.outbound[0]
        return self.outbound.encrypt(udp_packet((self.address, source_port or sa.source_port),
                                                (self.pcscf, destination_port or sa.destination_port), message))

    def transmit(self, message):
        if self.sa_set is None:
            self.clear.sendto(bytes(message), (self.pcscf, 5060))
            return
        if message.status:
            assert endpoint_in(message.values("Via")[0]) == (self.pcscf, self.sa_set.pcscf.port_s)
        self.sender.send(self.seal(message))

    def next_datagram(self):
        ready, _, _ = select.select([self.clear, self.esp], [], [], PATIENCE)
        assert ready, f"nothing came to the phone at {self.address}"
        data, source = ready[0].recvfrom(65535)
        assert source[0] == self.pcscf
        if ready[0] is self.clear:
            assert source[1] == 5060
            assert self.sa_set is None or data in self.seen, "clear text came to a protected phone"
            return data

        esp = data if ":" in self.address else data[4 * (data[0] & 15):]
        opened = open_esp(self.inbound, self.pcscf, self.address, esp)
        self.last_sequence += 1
        spi, sequence = int.from_bytes(esp[:4], "big"), int.from_bytes(esp[4:8], "big")
        assert (spi, opened.sport, opened.dport) == self.sa_set.inbound[0]
        if self.may_jump and sequence > self.last_sequence:
            self.last_sequence, self.may_jump = sequence, False
        assert sequence == self.last_sequence
        if not isinstance(opened, TCP):
            return bytes(opened.payload)
        if opened.flags.S:
            self.sender.send(self.resets.encrypt(reset_for(opened, self.address, self.pcscf)))
        return self.next_datagram()
