"""A phone without IPsec: SIP digest over UDP, TCP or TLS, or no credentials at all."""

from lab.core import PASSWORD
from lab.handset import Subscriber
from lab.sip import host, parameters
from lab.sockets import Sockets


class PlainPhone(Subscriber):
    """`tls` is an ssl.SSLContext. With `agrees` it starts in clear, and moves to TLS by sec-agree."""

    def __init__(self, namespace, address, pcscf, number, transport="UDP", tls=None, agrees=False):
        super().__init__(address, pcscf, number)
        self.transport, self.tls, self.agrees = transport, tls, agrees
        self.security_server = None
        self.sockets = Sockets(namespace, address)

    @property
    def server(self):
        return self.pcscf, 5061 if self.transport == "TLS" else 5060

    @property
    def pcscf_route(self):
        return f"<sip:{host(self.pcscf)}:{self.server[1]};transport={self.transport.lower()};lr>"

    @property
    def connection(self):
        if self.transport == "TCP":
            return self.sockets.connection_to(self.server)
        return self.sockets.connection_to(self.server, wrap=self.start_tls)

    def start_tls(self, stream):
        return self.sockets.machine.owned.enter_context(self.tls.wrap_socket(stream, server_hostname="pcscf.example"))

    def new_request(self, method, *arguments):
        request = super().new_request(method, *arguments)
        if self.agrees:
            request.set("Require", "sec-agree").set("Proxy-Require", "sec-agree")
        if self.agrees and method == "REGISTER":
            request.set("Security-Client", "tls")
        return request.set("Security-Verify", self.security_server) if self.security_server else request

    def take_challenge(self, response):
        self.answer_challenge(parameters(response["WWW-Authenticate"]), PASSWORD)
        if self.agrees:
            self.security_server, self.transport = response["Security-Server"], "TLS"
            assert self.security_server.startswith("tls")

    def transmit(self, message):
        if self.transport == "UDP":
            self.sockets.udp(self.port).sendto(bytes(message), self.server)
        else:
            (message.status and self.sockets.connection_for(message) or self.connection).send(message)

    def next_datagram(self):
        arrival = self.sockets.receive()
        assert arrival.source[0] == self.pcscf
        assert arrival.data in self.seen or bool(arrival.connection) == (self.transport != "UDP")
        return arrival.data
