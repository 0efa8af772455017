"""The lab's SIP on the guest kernel's UDP, TCP and ESP. Its policies drop what comes in clear or on the wrong SA."""

from lab.handset import Handset
from lab.ipsec import Ports
from lab.sip import parameters
from lab.sockets import Sockets
from xfrm import xfrm_commands


class XfrmPhone(Handset):
    """Whatever its `transport`, a message over `udp_limit` bytes goes by TCP: even a response, as some phones do it."""

    def __init__(self, host, address, pcscf, number, pair, transport, listens=True, tunnel=False):
        super().__init__(address, pcscf, number)
        self.host, self.pair, self.transport, self.listens, self.tunnel = host, pair, transport, listens, tunnel
        self.udp_limit = 65535
        self.offer = Ports(20000 + 10 * number, 30000 + number, 0x1000 * number, 0xF0000000 + number)
        self.port = 10000 + number
        self.private = address if tunnel else None
        self.sockets = Sockets(host, address)
        self.sa_sets = []

    def take_challenge(self, response):
        super().take_challenge(response)
        commands = []
        if not self.sa_sets:
            for clear in list(self.sockets.connections):
                self.sockets.close(clear)
        if not self.sa_sets and self.tunnel:
            self.address = self.sockets.address = parameters(response["Via"])["received"]
            commands.append(f"address replace {self.address}/32 dev lo")
        self.host.ip(*commands, *xfrm_commands(self.sa_set, self.address, self.pcscf, self.private))
        self.sockets.udp(self.port)
        if not self.sa_sets and self.listens:
            self.sockets.listen(self.port)
        self.sa_sets.append(self.sa_set)

    @property
    def connection(self):
        """Ours, from the protected client port once there is one."""
        if self.sa_set is None:
            return self.sockets.connection_to((self.pcscf, 5060))
        return self.sockets.connection_to((self.pcscf, self.sa_set.pcscf.port_s), self.sa_set.ue.port_c)

    def transmit(self, message):
        if message.status and (connection := self.sockets.connection_for(message)):
            return connection.send(message)
        if len(bytes(message)) > self.udp_limit:
            top, *others = message.values("Via")
            message.set("Via", top.replace("/UDP", "/TCP"), *others)
        if message.transport == "TCP":
            return self.connection.send(message)
        ours, theirs = self.sa_set.outbound[0][1:] if self.sa_set else (self.port, 5060)
        self.sockets.udp(ours).sendto(bytes(message), (self.pcscf, theirs))

    def next_datagram(self):
        arrival = self.sockets.receive()
        assert arrival.source[0] == self.pcscf
        if self.sa_set and arrival.data not in self.seen:
            allowed = [sa[1:] for sa_set in self.sa_sets for sa in sa_set.inbound[:2 if arrival.connection else 1]]
            assert (arrival.source[1], arrival.port) in allowed
        return arrival.data

    def ways(self):
        """How protected messages have come: a set of transports and of our ports, "client" or "server"."""
        return {("TCP" if arrival.connection else "UDP", "server" if arrival.port == self.port else "client")
                for arrival in self.sockets.arrivals if arrival.source[1] != 5060}
