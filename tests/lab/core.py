"""A scripted home network on plain sockets: registrar, far end of calls, and proxy between two phones."""

import hashlib

from lab import aka
from lab.agent import Agent
from lab.packets import RawSender, udp_packet
from lab.sip import Message, endpoint_in, parameters, uri_in
from lab.sockets import Sockets

DOMAIN = "home.example"
PASSWORD = "every digest user has this one"


class Core(Agent):
    """It takes TCP once `sockets.listen` is called, and sends requests by its `transport`."""

    def __init__(self, namespace, address, pcscf):
        super().__init__(address)
        self.pcscf = (pcscf, 5060)
        self.sockets = Sockets(namespace, address)
        self.socket = self.sockets.udp(self.port)
        self.sender = RawSender(namespace, address)
        self.route = f"<sip:scscf@{self.sent_by};lr>"
        self.service_route = f"<sip:orig@{self.sent_by};lr>"
        self.challenges = 0
        self.vectors = {}
        self.bindings = {}

    def transmit(self, message):
        if message.status:
            assert endpoint_in(message.values("Via")[0]) == self.pcscf
        elif "Route" in message:
            assert endpoint_in(uri_in(message.values("Route")[0])) == self.pcscf
        if message.transport == "UDP":
            self.sender.send(udp_packet((self.address, self.port), self.pcscf, message))
        elif message.status:
            self.sockets.connection_for(message).send(message)
        else:
            self.sockets.connection_to(self.pcscf).send(message)

    def next_datagram(self):
        arrival = self.sockets.receive()
        assert arrival.source[0] == self.pcscf[0] and (arrival.connection or arrival.source == self.pcscf)
        assert (Message.parse(arrival.data).transport == "TCP") == bool(arrival.connection)
        return arrival.data

    def challenge(self):
        """Answers the next REGISTER with 401, and returns it."""
        request = self.request("REGISTER")
        self.challenges += 1
        sqn = self.challenges.to_bytes(6, "big")
        vector = aka.milenage(hashlib.md5(sqn).digest(), sqn)
        self.vectors[parameters(request["Authorization"])["username"]] = vector
        self.send(request.response(401).set(
            "WWW-Authenticate", f'Digest realm="{DOMAIN}", nonce="{vector.nonce}", algorithm=AKAv1-MD5, qop="auth", '
                                f'ck="{vector.ck.hex()}", ik="{vector.ik.hex()}"'))
        return request

    def accept(self, granted=600):
        """Checks the next REGISTER's answer to its challenge, grants it, and returns it."""
        request = self.request("REGISTER")
        credentials = parameters(request["Authorization"])
        vector = self.vectors[credentials["username"]]
        assert credentials["integrity-protected"] == "yes"
        assert (credentials["nonce"], credentials["response"]) == (vector.nonce, aka.digest(credentials, vector.res))
        return self.grant(request, granted)

    def challenge_password(self):
        """As `challenge`, for SIP digest."""
        request = self.request("REGISTER")
        self.challenges += 1
        self.send(request.response(401).set(
            "WWW-Authenticate", f'Digest realm="{DOMAIN}", nonce="n{self.challenges}", algorithm=MD5, qop="auth"'))
        return request

    def accept_password(self, **options):
        """As `accept`, for SIP digest."""
        request = self.request("REGISTER")
        credentials = parameters(request["Authorization"])
        assert credentials["response"] == aka.digest(credentials, PASSWORD)
        return self.grant(request, **options)

    def grant(self, request, granted=600, require=()):
        identity = uri_in(request["To"])
        self.bindings[identity] = uri_in(request["Contact"]), request["Path"]
        response = request.response(200).set("Path", request["Path"]).set("Require", *require)
        if granted:
            response.set("Contact", f"{request['Contact']};expires={granted}")
        self.send(response.set("Service-Route", self.service_route).set("P-Associated-URI", f"<{identity}>"))
        return request

    def terminate(self, method, identity):
        """A request from a remote user, routed to a registered identity."""
        contact, path = self.bindings[identity]
        request = self.new_request(method, contact, f"sip:remote@{DOMAIN}", identity).set("Route", path)
        request.set("Record-Route", self.route).set("P-Called-Party-ID", f"<{identity}>")
        return request.set("P-Charging-Vector", "icid-value=from-core;orig-ioi=home.example")

    def record_routes(self, request):
        recorded = request.values("Record-Route")
        return recorded if self.route in recorded else [self.route, *recorded]

    def route_set(self, record_routes):
        return [route for route in record_routes if route != self.route]

    def proxy(self, record_route, until):
        """Passes messages between local phones, up to the 200 to the method `until`."""
        while True:
            message = Message.parse(bytes(self.receive()))
            vias = message.values("Via")
            if message.status == 100:
                continue
            if message.status:
                self.send(message.set("Via", *vias[1:]))
                if (message.status, message.method) == (200, until):
                    return
                continue
            assert message.values("Route")[0] in (self.route, self.service_route)
            message.set("Via", self.via(), *vias).set("Route", *message.values("Route")[1:])
            if message.target in self.bindings:
                contact, path = self.bindings[message.target]
                message.set("P-Called-Party-ID", f"<{message.target}>").set("Route", path)
                message.start = f"{message.method} {contact} SIP/2.0"
                message.set("Record-Route", *[self.route] * record_route, *message.values("Record-Route"))
            self.send(message)
