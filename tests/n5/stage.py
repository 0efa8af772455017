"""A registered phone whose calls are authorised on N5."""

from lab.agent import Dialog
from pcf import Pcf


def sdp(agent, port, *more):
    address = f"IN {'IP6' if ':' in agent.address else 'IP4'} {agent.address}"
    lines = ["v=0", f"o=- 1 {port} {address}", "s=-", f"c={address}", "t=0 0", f"m=audio {port} RTP/AVP 96", "b=AS:41",
             "b=RS:512", "b=RR:1537", "a=rtpmap:96 AMR-WB/16000", *more]
    return "".join(line + "\r\n" for line in lines)


class Stage:
    def __init__(self, lab, pcfs=None, address="192.0.2.10", policy=None, n5=None, **changes):
        self.pcfs = pcfs or [Pcf(lab.wire())]
        self.pcf = self.pcfs[0]
        lab.start(n5={"servers": [pcf.root for pcf in self.pcfs], "timeout_ms": 20000, **(n5 or {})},
                  policy={"signalling_path": False, "wait_ms": 10000, **(policy or {})}, **changes)
        self.core, self.daemon, self.phone = lab.core, lab.daemon, lab.registered_phone(address)

    def dial(self, *more):
        """Up to the 200 that carries the answer, which pcscfd holds."""
        self.invite = self.phone.send(self.phone.originate("INVITE").with_sdp(sdp(self.phone, 50000, *more)))
        self.phone.response_to(self.invite, 100)
        self.arrived = self.core.request("INVITE")
        self.answer = self.respond(200, 40000, *more)

    def respond(self, status, port, *more):
        response = self.arrived.response(status).set("Contact", self.core.contact)
        response.set("Record-Route", *self.core.record_routes(self.arrived))
        return self.core.send(response.with_sdp(sdp(self.core, port, *more)))

    def connect(self):
        self.dialog = Dialog.of_caller(self.phone, self.phone.response_to(self.invite, 200))
        self.phone.send(self.dialog.new_request("ACK", self.invite.sequence))
        return self.core.request("ACK")

    def call(self, pcf=None):
        """Returns the path of the call's session."""
        self.dial()
        path = (pcf or self.pcf).expect("create").grant()
        self.connect()
        return path

    def update(self, *more):
        """Up to the 200 to an UPDATE, which pcscfd holds. Returns the UPDATE."""
        update = self.phone.send(self.dialog.new_request("UPDATE").with_sdp(sdp(self.phone, 50000, *more)))
        more = [line.replace("sendonly", "recvonly") for line in more]
        self.core.send(self.core.request("UPDATE").response(200).with_sdp(sdp(self.core, 40000, *more)))
        return update

    def hang_up(self):
        bye = self.phone.send(self.dialog.new_request("BYE"))
        self.core.send(self.core.request("BYE").response(200))
        self.phone.response_to(bye, 200)
