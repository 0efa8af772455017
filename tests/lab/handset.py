"""The SIP of a phone with IMS AKA and sec-agree. A subclass carries its messages."""

from lab import aka
from lab.agent import Agent
from lab.core import DOMAIN
from lab.ipsec import PAIRS, Ports, SaSet
from lab.sip import endpoint_in, host, parameters, uri_in


def authorization(credentials):
    bare = ("algorithm", "qop", "nc")
    return "Digest " + ", ".join(f"{name}={value}" if name in bare else f'{name}="{value}"'
                                 for name, value in credentials.items())


class Subscriber(Agent):
    """What phones have in common, whatever their security."""

    def __init__(self, address, pcscf, number):
        super().__init__(address)
        self.pcscf = pcscf
        self.private_identity, self.identity = f"private{number}@{DOMAIN}", f"sip:user{number}@{DOMAIN}"
        self.instance = f'"<urn:gsma:imei:35000000-{number:06}-0>"'
        self.service_route = []
        self.credentials = {"username": self.private_identity, "realm": DOMAIN, "uri": f"sip:{DOMAIN}", "nonce": "",
                            "response": ""}
        self.registration = Agent.new_request(self, "REGISTER", f"sip:{DOMAIN}", self.identity, self.identity)
        self.registers = 0

    def register_request(self, expires=600000):
        self.registers += 1
        request = self.new_request("REGISTER", f"sip:{DOMAIN}", self.identity, self.identity)
        request.set("From", self.registration["From"]).set("Call-ID", self.registration["Call-ID"])
        request.set("CSeq", f"{self.registers} REGISTER").set("Expires", expires).set("Supported", "path")
        request.set("Contact", f"{self.contact};+sip.instance={self.instance}")
        return request.set("Authorization", authorization(self.credentials)) if self.credentials else request

    def answer_challenge(self, challenge, secret):
        self.credentials.update(nonce=challenge["nonce"], algorithm=challenge["algorithm"], qop="auth", nc="00000001",
                                cnonce="c")
        self.credentials["response"] = aka.digest(self.credentials, secret)

    def take_grant(self, response):
        self.service_route = response.values("Service-Route")

    def originate(self, method, target=f"sip:remote@{DOMAIN}"):
        request = self.new_request(method, target, self.identity, target)
        return request.set("Route", self.pcscf_route, *self.service_route)


class Handset(Subscriber):
    """It offers one `pair` of algorithms, and with `tunnel` the mode UDP-enc-tun."""

    def __init__(self, address, pcscf, number):
        super().__init__(address, pcscf, number)
        self.offer = Ports(port_c=41000, port_s=42000, spi_c=0x1000 * number, spi_s=0xF0000000 + number)
        self.pair, self.tunnel = PAIRS[0], False
        self.sa_set = self.security_server = None

    def register_request(self, expires=600000):
        request = super().register_request(expires)
        request.set("Contact", f"{self.contact_at(self.offer.port_s)};+sip.instance={self.instance}")
        return request.set("Security-Client", self.offer.security_client(self.pair, self.tunnel))

    def take_challenge(self, response):
        challenge = parameters(response["WWW-Authenticate"])
        assert not {"ck", "ik"} & set(challenge)
        vector = aka.solve(challenge["nonce"])
        self.answer_challenge(challenge, vector.res)
        self.security_server = ", ".join(response.values("Security-Server"))
        self.sa_set = SaSet.agreed(self.offer, self.security_server, vector, self.pair, self.tunnel)
        self.port = self.offer.port_s

    def take_grant(self, response):
        super().take_grant(response)
        # TS 24.229 5.1.1.4.2: the next REGISTER offers a new client port and new SPIs.
        self.offer = Ports(self.offer.port_c + 1, self.offer.port_s, self.offer.spi_c + 1, self.offer.spi_s + 0x1000)

    def new_request(self, *arguments):
        request = super().new_request(*arguments).set("Require", "sec-agree").set("Proxy-Require", "sec-agree")
        return request.set("Security-Verify", self.security_server) if self.sa_set else request

    @property
    def pcscf_route(self):
        return f"<sip:{host(self.pcscf)}:{self.sa_set.pcscf.port_s};lr>"

    def route_set(self, record_routes):
        assert endpoint_in(uri_in(record_routes[0])) == (self.pcscf, self.sa_set.pcscf.port_s)
        return record_routes
