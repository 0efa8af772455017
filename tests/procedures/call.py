"""A call between a phone and a core peer, step by step. Each message is checked against TS 24.229 as it arrives."""

from lab.agent import Dialog
from lab.sip import endpoint_in, uri_in
from messages import audio, branches, charging, expect_failure, expect_response, filled, hop_request, respond, sdp
from stage import IOI

END_TO_END = ("From", "To", "Call-ID", "CSeq", "Contact", "Content-Type", "RSeq", "RAck", "Supported", "Reason")
NOT_FOR_PHONES = "P-Charging-Vector", "P-Charging-Function-Addresses"
NOT_FOR_THE_CORE = "Security-Verify", "Proxy-Require", "P-Charging-Function-Addresses"


def check_untouched(sent, arrived):
    assert arrived.body == sent.body
    for name in END_TO_END:
        assert arrived.lines(name) == [str(value) for value in sent.lines(name)], name


class Call:
    """The attributes up to `iois` say what the core must see. A test changes them where its procedure differs."""

    def __init__(self, phone, core, role="originating", target="sip:remote@home.example"):
        self.phone, self.core = phone, core
        self.caller, self.callee = (phone, core) if role == "originating" else (core, phone)
        self.invite = (phone.originate("INVITE", target) if role == "originating"
                       else core.terminate("INVITE", phone.identity))
        self.target, self.routes = self.invite.target, self.invite.values("Route")[1:]
        self.asserted = [f"<{phone.identity}>"]
        self.iois = True

        self.icid = None if role == "originating" else "from-core"
        self.access_side = phone.pcscf, phone.sa_set.pcscf.port_s if phone.sa_set else 5060
        self.arrived = None
        self.dialogs = {}
        self.rseq = 0

    def other(self, agent):
        return self.core if agent is self.phone else self.phone

    def dialog(self, agent, tag="callee"):
        return self.dialogs[agent, tag]

    def dial(self, body=None, headers=()):
        self.caller.send(filled(self.invite, body, headers))
        expect_response(self.caller, self.invite, 100)
        return self.take_invite()

    def take_invite(self):
        self.arrived = self.take(self.caller, self.invite)
        ours, *others = self.arrived.values("Record-Route")
        assert endpoint_in(uri_in(ours)) == self.side_facing(self.callee) and ";lr" in ours
        assert others == self.invite.values("Record-Route")
        if self.caller is self.phone:
            assert self.arrived.values("P-Asserted-Identity") == self.asserted
        return self.arrived

    def side_facing(self, agent):
        return self.access_side if agent is self.phone else self.core.pcscf

    def take(self, sender, sent):
        """5.2.6.3.3, .5 and .9; 5.2.6.4.3, .5 and .9."""
        receiver = self.other(sender)
        arrived = receiver.request(sent.method)
        arrived.sent, arrived.sender = sent, sender
        check_untouched(sent, arrived)
        expected = (self.target, self.routes) if sent is self.invite else (sent.target, sent.values("Route")[1:])
        assert (arrived.target, arrived.values("Route")) == expected
        assert arrived["Max-Forwards"] == "69"
        assert endpoint_in(arrived.values("Via")[0]) == self.side_facing(receiver)
        assert branches(arrived)[1:] == branches(sent) and arrived.values("Via")[2:] == sent.values("Via")[1:]
        if receiver is self.phone:
            assert not [name for name in NOT_FOR_PHONES if name in arrived]
            return arrived
        assert not [name for name in NOT_FOR_THE_CORE if name in arrived]
        assert "sec-agree" not in arrived.values("Require")
        self.icid = self.icid or charging(arrived)["icid-value"]
        assert charging(arrived) == {"icid-value": self.icid, **({"orig-ioi": IOI} if self.iois else {})}
        return arrived

    def answer(self, request, status, body=None, headers=(), tag="callee"):
        """5.2.6.3.4 and .6; 5.2.6.4.4, .6 and .10. Returns the response as it arrived."""
        responder, initial = self.other(request.sender), request is self.arrived
        response = filled(respond(request, status, tag), body, headers)
        if request.method in ("INVITE", "UPDATE") and status < 300:
            response.set("Contact", responder.contact.replace("user@", f"{tag}@"))
        if initial:
            response.set("Record-Route", *responder.record_routes(request))
        if responder is self.core:
            response.set("P-Charging-Vector", f"icid-value={self.icid};term-ioi=home.example")
            response.set("P-Charging-Function-Addresses", "ccf=203.0.113.9")
        responder.send(response)
        if status >= 300 and request.method == "INVITE":
            assert branches(responder.request("ACK")) == branches(request)[:1]
        arrived = (expect_response if status < 300 else expect_failure)(request.sender, request.sent, status)
        check_untouched(response, arrived)
        assert arrived.values("Via")[1:] == request.sent.values("Via")[1:]
        if responder is self.core:
            assert not [name for name in NOT_FOR_PHONES if name in arrived]
        else:
            iois = {"orig-ioi": "home.example", "term-ioi": IOI} if self.iois else {}
            assert charging(arrived) == {"icid-value": self.icid, **iois}
        if initial and status < 300:
            self.note_dialog(response, arrived, tag)
        return arrived

    def note_dialog(self, sent, arrived, tag):
        routes, echoed = arrived.values("Record-Route"), sent.values("Record-Route")
        ours = routes.pop(-1 if self.caller is self.phone else 0)
        assert endpoint_in(uri_in(ours)) == self.side_facing(self.caller)
        assert routes == (echoed[:-1] if self.caller is self.phone else echoed[1:])
        if self.callee is self.phone:
            assert arrived.values("P-Asserted-Identity") == self.asserted
        self.dialogs.setdefault((self.caller, tag), Dialog.of_caller(self.caller, arrived))
        self.dialogs.setdefault((self.callee, tag), Dialog.of_callee(self.callee, self.arrived, sent))

    def new_request(self, sender, method, body=None, headers=(), tag="callee", sequence=None):
        request = filled(self.dialog(sender, tag).new_request(method, sequence), body, headers)
        if sender is self.callee:
            request.set("Contact", sender.contact.replace("user@", f"{tag}@"))
        if sender is self.core:
            request.set("P-Charging-Vector", f"icid-value={self.icid};orig-ioi=home.example")
        return request

    def request(self, sender, method, *arguments, **options):
        """One in the dialog. Returns it as it arrived."""
        sent = sender.send(self.new_request(sender, method, *arguments, **options))
        if method == "INVITE":
            expect_response(sender, sent, 100)
        return self.take(sender, sent)

    def exchange(self, sender, method, offer=None, answer=None, headers=(), tag="callee"):
        request = self.request(sender, method, offer, headers, tag)
        self.answer(request, 200, answer, tag=tag if sender is self.caller else "user")
        if method == "INVITE":
            self.request(sender, "ACK", tag=tag, sequence=request.sequence)
        return request

    def progress(self, status=183, body=None, headers=(), tag="callee"):
        """A reliable provisional response, yet to be acknowledged."""
        self.rseq += 1
        return self.answer(self.arrived, status, body, {"Require": "100rel", "RSeq": self.rseq, **dict(headers)}, tag)

    def rack(self):
        return {"RAck": f"{self.rseq} {self.invite['CSeq']}"}

    def prack(self, body=None, tag="callee"):
        self.exchange(self.caller, "PRACK", body, headers=self.rack(), tag=tag)

    def accept(self, body=None, headers=(), tag="callee", ack_body=None):
        response = self.answer(self.arrived, 200, body, headers, tag)
        self.request(self.caller, "ACK", ack_body, tag=tag, sequence=self.invite.sequence)
        return response

    def ring(self):
        self.dial(sdp(audio()))
        self.answer(self.arrived, 180)
        return self

    def connect(self):
        self.ring().accept(sdp(audio()))
        return self

    def hang_up(self, sender=None, tag="callee"):
        self.exchange(sender or self.caller, "BYE", tag=tag)

    def cancel(self, headers=()):
        expect_response(self.caller, self.caller.send(
            filled(hop_request("CANCEL", self.invite, self.invite["To"]), headers=headers)), 200)

    def take_cancel(self):
        """RFC 3261 9.1. The callee answers the CANCEL, but not yet the INVITE."""
        cancel = self.callee.request("CANCEL")
        assert (cancel.target, cancel.sequence) == (self.arrived.target, self.arrived.sequence)
        assert cancel.values("Via") == self.arrived.values("Via")[:1]
        for name in "From", "To", "Call-ID", "Route":
            assert cancel.values(name) == self.arrived.values(name)
        self.callee.send(cancel.response(200))
        return cancel

    def fail_unseen(self, status):
        """The callee ends the INVITE with a failure that pcscfd keeps from the caller."""
        self.callee.send(respond(self.arrived, status))
        self.callee.request("ACK")

    def take_own_bye(self, receiver):
        """5.2.8.1.2: pcscfd's BYE is the one that the other end would have sent next."""
        absent = self.dialog(self.other(receiver))
        bye = receiver.request("BYE")
        assert {name: bye[name] for name in absent.headers} == absent.headers
        assert (bye.target, bye.values("Route")) == (absent.target, absent.routes[1:])
        assert bye.sequence == absent.sequence + 1
        assert endpoint_in(bye["Via"]) == self.side_facing(receiver)
        assert ("P-Charging-Vector" in bye) == (receiver is self.core)
        return bye


def pass_standalone(sender, request, receiver):
    """Returns the request as it arrived."""
    sender.send(request)
    arrived = receiver.request(request.method)
    check_untouched(request, arrived)
    receiver.send(arrived.response(200))
    expect_response(sender, request, 200)
    return arrived


def asserted_for(phone, core, preferred):
    """A MESSAGE that prefers an identity, as the core gets it."""
    return pass_standalone(phone, phone.originate("MESSAGE").set("P-Preferred-Identity", f"<{preferred}>"), core)
