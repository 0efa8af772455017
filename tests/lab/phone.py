"""A phone with IMS AKA and ESP, on raw sockets. Linux does its routing, ARP, ND and reassembly."""

import select
import socket

from lab import aka
from lab.agent import Agent
from lab.core import DOMAIN
from lab.ipsec import Ports, SaSet
from lab.packets import RawSender, association, family_of, open_esp, udp_packet
from lab.sip import endpoint_in, host, parameters, uri_in
from lab.waiting import PATIENCE


class Phone(Agent):
    """Clear until it takes a challenge, and protected from then on."""

    def __init__(self, namespace, address, pcscf, number):
        super().__init__(address)
        self.pcscf = pcscf
        self.private_identity, self.identity = f"private{number}@{DOMAIN}", f"sip:user{number}@{DOMAIN}"
        self.instance = f'"<urn:gsma:imei:35000000-{number:06}-0>"'
        self.offer = Ports(port_c=41000, port_s=42000, spi_c=0x1000 * number, spi_s=0xF0000000 + number)
        self.sa_set = self.security_server = self.outbound = self.inbound = None
        self.last_sequence = 0
        self.service_route = []
        self.credentials = {"username": self.private_identity, "realm": DOMAIN, "uri": f"sip:{DOMAIN}", "nonce": "",
                            "response": ""}
        self.registration = super().new_request("REGISTER", f"sip:{DOMAIN}", self.identity, self.identity)
        self.registers = 0

        self.sender = RawSender(namespace, address)
        self.clear = namespace.socket(family_of(address), socket.SOCK_DGRAM)
        self.clear.bind((address, self.port))
        self.esp = namespace.socket(family_of(address), socket.SOCK_RAW, socket.IPPROTO_ESP)
        self.esp.bind((address, 0))

    def register_request(self, expires=600000):
        self.registers += 1
        request = self.new_request("REGISTER", f"sip:{DOMAIN}", self.identity, self.identity)
        bare = ("algorithm", "qop", "nc")
        credentials = (f"{name}={value}" if name in bare else f'{name}="{value}"'
                       for name, value in self.credentials.items())
        request.set("From", self.registration["From"]).set("Call-ID", self.registration["Call-ID"])
        request.set("CSeq", f"{self.registers} REGISTER").set("Expires", expires).set("Supported", "path")
        request.set("Contact", f"<sip:user@{host(self.address)}:{self.offer.port_s}>;+sip.instance={self.instance}")
        request.set("Authorization", "Digest " + ", ".join(credentials))
        return request.set("Security-Client", self.offer.security_client())

    def take_challenge(self, response):
        challenge = parameters(response["WWW-Authenticate"])
        assert not {"ck", "ik"} & set(challenge)
        vector = aka.solve(challenge["nonce"])
        self.credentials.update(nonce=challenge["nonce"], algorithm="AKAv1-MD5", qop="auth", nc="00000001", cnonce="c")
        self.credentials["response"] = aka.digest(self.credentials, vector.res)
        self.security_server = ", ".join(response.values("Security-Server"))
        self.sa_set = SaSet.agreed(self.offer, self.security_server, vector)
        self.outbound = association(self.sa_set, self.sa_set.outbound[0])
        self.inbound = association(self.sa_set, self.sa_set.inbound[0])
        self.port, self.last_sequence = self.offer.port_s, 0

    def take_grant(self, response):
        self.service_route = response.values("Service-Route")
        # TS 24.229 5.1.1.4.2: the next REGISTER offers a new client port and new SPIs.
        self.offer = Ports(self.offer.port_c + 1, self.offer.port_s, self.offer.spi_c + 1, self.offer.spi_s + 0x1000)

    def new_request(self, *arguments):
        request = super().new_request(*arguments).set("Require", "sec-agree").set("Proxy-Require", "sec-agree")
        return request.set("Security-Verify", self.security_server) if self.sa_set else request

    def originate(self, method, target=f"sip:remote@{DOMAIN}"):
        request = self.new_request(method, target, self.identity, target)
        return request.set("Route", self.pcscf_route, *self.service_route)

    @property
    def pcscf_route(self):
        return f"<sip:{host(self.pcscf)}:{self.sa_set.pcscf.port_s};lr>"

    def route_set(self, record_routes):
        assert endpoint_in(uri_in(record_routes[0])) == (self.pcscf, self.sa_set.pcscf.port_s)
        return record_routes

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
        *ports, payload = open_esp(self.inbound, self.pcscf, self.address, esp)
        self.last_sequence += 1
        spi, sequence = int.from_bytes(esp[:4], "big"), int.from_bytes(esp[4:8], "big")
        assert (spi, *ports) == self.sa_set.inbound[0]
        assert sequence == self.last_sequence
        return payload
