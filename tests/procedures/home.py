"""A core peer that can add to its 200s, and can hide the network behind it (TS 24.229 5.10.4)."""

from lab.core import Core

# Mixed case, escapes and a parameter order that a proxy which re-encodes would be tempted to change.
HIDDEN_VIA = "SIP/2.0/UDP Zk9x-Qb7Lm.Home.Example;tokenized-by=home.example;branch=z9hG4bKaB-cD"
HIDDEN_ROUTE = "<sip:aB%2fZ+9=~x@Home.Example;tokenized-by=home.example;LR>"
HIDDEN_SERVICE_ROUTE = "<sip:Qq%3D%3d.o_R@hOme.example;lr;tokenized-by=home.example>"


class Home(Core):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.reset()

    def reset(self):
        self.grant_headers = {}
        # What it puts in Record-Route, nearest to the P-CSCF first, and the Vias below its own.
        self.recorded, self.inner_vias = [self.route], []

    def hide(self):
        """Returns the Service-Route to grant."""
        self.recorded, self.inner_vias = [self.route, HIDDEN_ROUTE], [HIDDEN_VIA]
        return [self.service_route, HIDDEN_SERVICE_ROUTE]

    def send(self, message):
        if (message.status, message.method) == (200, "REGISTER"):
            for name, value in self.grant_headers.items():
                message.set(name, value)
        return super().send(message)

    def new_request(self, *arguments):
        request = super().new_request(*arguments)
        return request.set("Via", request["Via"], *self.inner_vias)

    def terminate(self, method, identity):
        return super().terminate(method, identity).set("Record-Route", *self.recorded)

    def record_routes(self, request):
        return [*self.recorded[::-1], *request.values("Record-Route")]

    def route_set(self, record_routes):
        return [route for route in record_routes if route not in self.recorded]
