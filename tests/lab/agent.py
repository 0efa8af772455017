"""What the phone and the core have in common as SIP user agents."""

import secrets

from lab.sip import Message, host, uri_in


class Agent:
    """A subclass adds `transmit(message)` and `next_datagram()`. Nothing is sent twice: the lab loses nothing."""

    def __init__(self, address):
        self.address = address
        self.port = 5060
        self.transport = "UDP"
        self.seen = set()
        self.received = []
        self.early = []

    @property
    def sent_by(self):
        return f"{host(self.address)}:{self.port}"

    @property
    def contact(self):
        return self.contact_at(self.port)

    def contact_at(self, port):
        transport = "" if self.transport == "UDP" else f";transport={self.transport.lower()}"
        return f"<sip:user@{host(self.address)}:{port}{transport}>"

    def via(self):
        return f"SIP/2.0/{self.transport} {self.sent_by};branch=z9hG4bK{secrets.token_hex(8)};rport"

    def new_request(self, method, target, sender, recipient):
        return Message(f"{method} {target} SIP/2.0", [
            ("Via", self.via()), ("Max-Forwards", "70"), ("From", f"<{sender}>;tag={secrets.token_hex(4)}"),
            ("To", f"<{recipient}>"), ("Call-ID", secrets.token_hex(8)), ("CSeq", f"1 {method}"),
            ("Contact", self.contact)])

    def send(self, message):
        self.transmit(message)
        return message

    def receive(self):
        """The next message that is not a retransmission, which a slow test may provoke."""
        while (data := self.next_datagram()) in self.seen:
            pass
        self.seen.add(data)
        self.received.append(Message.parse(data))
        return self.received[-1]

    def request(self, method):
        request = self.receive()
        assert (request.status, request.method) == (None, method), str(request)
        return request

    def response_to(self, request, status, overtaken_by=None):
        """Responses to the request `overtaken_by` may come first, and are kept for later."""
        response = self.early.pop(0) if self.early else self.receive()
        while overtaken_by and response["CSeq"] == overtaken_by["CSeq"]:
            self.early.append(response)
            response = self.receive()
        assert (response.status, response["CSeq"]) == (status, request["CSeq"]), str(response)
        assert response["Call-ID"] == request["Call-ID"]
        assert len(response.values("Via")) == 1
        return response

    def record_routes(self, request):
        """The Record-Route of this agent's responses to `request`."""
        return request.values("Record-Route")

    def route_set(self, record_routes):
        return record_routes


class Dialog:
    def __init__(self, agent, local, remote, call_id, contact, routes, sequence):
        self.agent, self.sequence = agent, sequence
        self.headers = {"From": local, "To": remote, "Call-ID": call_id}
        self.target, self.routes = uri_in(contact), agent.route_set(routes)

    @classmethod
    def of_caller(cls, agent, response):
        return cls(agent, response["From"], response["To"], response["Call-ID"], response["Contact"],
                   response.values("Record-Route")[::-1], response.sequence)

    @classmethod
    def of_callee(cls, agent, request, response):
        return cls(agent, response["To"], request["From"], request["Call-ID"], request["Contact"],
                   response.values("Record-Route"), 0)

    def new_request(self, method, sequence=None):
        if sequence is None:
            sequence = self.sequence = self.sequence + 1
        request = self.agent.new_request(method, self.target, "", "")
        for name, value in self.headers.items():
            request.set(name, value)
        return request.set("CSeq", f"{sequence} {method}").set("Route", *self.routes)
