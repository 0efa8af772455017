"""A call between a phone and the core, without preconditions, with any SDP."""

from lab.agent import Dialog


def audio(port, kbps, *lines):
    return [f"m=audio {port} RTP/AVP 96", f"b=AS:{kbps}", "a=rtpmap:96 AMR-WB/16000", *lines]


def video(port, kbps, *lines):
    return [f"m=video {port} RTP/AVPF 97", f"b=AS:{kbps}", "a=rtpmap:97 H264/90000", *lines]


def sdp(address, media):
    where = f"IN {'IP6' if ':' in address else 'IP4'} {address}"
    return "".join(line + "\r\n" for line in ["v=0", f"o=- 1 1 {where}", "s=-", f"c={where}", "t=0 0", *media])


class PlainCall:
    """`ours` is always the phone's media, and `theirs` the far end's, whichever is the offer."""

    def __init__(self, phone, core, originating=True, **options):
        self.phone, self.core = phone, core
        self.far_address = "2001:db8:f::7" if ":" in phone.address else "203.0.113.7"
        self.caller, self.callee = (phone, core) if originating else (core, phone)
        self.invite = phone.originate("INVITE", **options) if originating else core.terminate("INVITE", phone.identity)
        self.arrived, self.dialogs = None, {}

    def sdp_of(self, agent, ours, theirs):
        return sdp(self.phone.address, ours) if agent is self.phone else sdp(self.far_address, theirs)

    def dial(self, ours, theirs):
        self.caller.send(self.invite.with_sdp(self.sdp_of(self.caller, ours, theirs)))
        self.caller.response_to(self.invite, 100)
        self.arrived = self.callee.request("INVITE")
        return self

    def respond(self, status, ours=None, theirs=None, tag="callee"):
        """The callee's part only."""
        response = self.arrived.response(status, tag).set("Contact", self.callee.contact)
        response.set("Record-Route", *self.callee.record_routes(self.arrived))
        self.dialogs[self.callee] = Dialog.of_callee(self.callee, self.arrived, response)
        self.callee.send(response.with_sdp(self.sdp_of(self.callee, ours, theirs)) if ours else response)
        return self

    def acknowledge(self):
        dialog = self.dialogs[self.caller] = Dialog.of_caller(self.caller, self.caller.response_to(self.invite, 200))
        self.caller.send(dialog.new_request("ACK", self.invite.sequence))
        self.callee.request("ACK")
        return self

    def connect(self, ours=audio(50000, 41), theirs=audio(60000, 49)):
        return self.dial(ours, theirs).respond(200, ours, theirs).acknowledge()

    def update(self, ours, theirs):
        """The caller offers anew. Returns its UPDATE as it arrived."""
        request = self.dialogs[self.caller].new_request("UPDATE")
        self.caller.send(request.with_sdp(self.sdp_of(self.caller, ours, theirs)))
        arrived = self.callee.request("UPDATE")
        response = arrived.response(200).set("Contact", self.callee.contact)
        self.callee.send(response.with_sdp(self.sdp_of(self.callee, ours, theirs)))
        self.caller.response_to(request, 200)
        return arrived

    def hang_up(self):
        bye = self.caller.send(self.dialogs[self.caller].new_request("BYE"))
        self.callee.send(self.callee.request("BYE").response(200))
        self.caller.response_to(bye, 200)

    def take_release(self):
        """Answers the BYE that pcscfd sends to the far end, and returns it."""
        bye = self.core.request("BYE")
        self.core.send(bye.response(200))
        return bye
