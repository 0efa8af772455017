"""Calls and messages (TS 24.229 5.2.6, 5.2.7 and 5.2.9). Call checks the headers of every step."""

import pytest

from call import Call
from lab.sip import Message
from messages import audio, charging, expect_response, expect_silence, multipart, refused, sdp, video
from stage import IOI

pytestmark = pytest.mark.configured(node={"shards": 2})


def with_qos(local, remote, confirm=False):
    def level(ready):
        return "sendrecv" if ready else "none"
    return sdp(audio(f"curr:qos local {level(local)}", f"curr:qos remote {level(remote)}",
                     "des:qos mandatory local sendrecv", "des:qos mandatory remote sendrecv",
                     *["conf:qos remote sendrecv"] * confirm))


@pytest.mark.parametrize("callee_ready", [False, True])
@pytest.mark.parametrize("caller_ready", [False, True])
def test_a_call_with_resources_ready_or_not(stage, role, caller_ready, callee_ready):
    """MO-06, 10, 12..15; MT-03..08. RFC 3312: whoever was not ready reports by UPDATE."""
    call = Call(stage.enrol(), stage.core, role)
    call.dial(with_qos(caller_ready, False), {"Supported": "100rel, precondition"})
    both_ready = caller_ready and callee_ready
    call.progress(180 if both_ready else 183, with_qos(callee_ready, caller_ready, confirm=not caller_ready))
    call.prack()
    if not caller_ready:
        call.exchange(call.caller, "UPDATE", with_qos(True, callee_ready), with_qos(callee_ready, True))
    if not callee_ready:
        call.exchange(call.callee, "UPDATE", with_qos(True, True), with_qos(True, True))
    if not both_ready:
        call.answer(call.arrived, 180)
    call.accept()
    stage.counted(calls_answered=1, sessions=1, dialogs=1)
    call.hang_up(call.caller if caller_ready else call.callee)


@pytest.mark.parametrize("changer", ["phone", "core"])
def test_video_is_added_held_resumed_and_removed(stage, role, changer):
    """MO-13..15."""
    call = Call(stage.enrol(), stage.core, role).connect()
    sender = getattr(call, changer)
    call.answer(call.request(sender, "INVITE", sdp(audio(), video())), 488)
    for offer, answer in ("sendrecv", "sendrecv"), ("sendonly", "recvonly"), ("sendrecv", "sendrecv"):
        call.exchange(sender, "INVITE", sdp(audio(offer), video(offer)), sdp(audio(answer), video(answer)))
    call.exchange(sender, "INVITE", sdp(audio(), video(port=0)), sdp(audio(), video(port=0)))
    call.hang_up(call.other(sender))


def test_cancel(stage, role):
    call = Call(stage.enrol(), stage.core, role).ring()
    why = 'SIP;cause=200;text="Call completed elsewhere"'
    call.cancel({"Reason": why})
    assert call.take_cancel()["Reason"] == why
    call.answer(call.arrived, 487)
    stage.counted(sip_cancellations=1, calls_answered=0)


def test_cancel_waits_for_a_provisional_response(stage, role):
    """RFC 3261 9.1."""
    call = Call(stage.enrol(), stage.core, role)
    call.dial(sdp(audio()))
    call.cancel()
    expect_silence(call.callee)
    call.callee.send(call.arrived.response(100))
    call.take_cancel()
    call.answer(call.arrived, 487)


def test_each_fork_has_its_own_dialog(stage):
    """MO-13, 14. Of three forks one gives up, and two answer."""
    call = Call(stage.enrol(), stage.core)
    call.dial(sdp(audio()), {"Supported": "100rel, 199"})
    for tag in "desk", "tablet", "car":
        stage.core.recorded = [stage.core.route, f"<sip:{tag}@203.0.113.7;lr>"]
        call.progress(183, sdp(audio()), tag=tag)
        call.prack(tag=tag)
    stage.counted(sessions=1, dialogs=3)
    call.answer(call.arrived, 199, tag="car")
    refused(call.phone, call.new_request(call.phone, "UPDATE", tag="car"), 403)
    for tag in "tablet", "desk":
        stage.core.recorded = [stage.core.route, f"<sip:{tag}@203.0.113.7;lr>"]
        call.accept(tag=tag)
    call.hang_up(tag="desk")
    refused(call.phone, call.new_request(call.phone, "UPDATE", tag="desk"), 403)
    call.hang_up(stage.core, tag="tablet")
    stage.counted(foreign_dialog=2)


def test_a_call_forked_to_two_of_our_phones(stage):
    first, second = (Call(stage.enrol(), stage.core, "terminating") for _ in range(2))
    for name in "From", "To", "Call-ID":
        second.invite.set(name, first.invite[name])
    first.ring()
    second.ring().accept(sdp(audio()))
    first.cancel()
    first.take_cancel()
    first.answer(first.arrived, 487)
    second.hang_up()


def test_a_gateway_authorises_early_media(stage):
    """RFC 5009: the phone says that it understands the header, and the network opens the gate."""
    call = Call(stage.enrol(), stage.core)
    assert call.dial(sdp(audio()), {"P-Early-Media": "supported"})["P-Early-Media"] == "supported"
    assert call.progress(183, sdp(audio()), {"P-Early-Media": "sendonly"})["P-Early-Media"] == "sendonly"
    call.prack()
    update = call.exchange(stage.core, "UPDATE", headers={"P-Early-Media": "inactive"})
    assert update["P-Early-Media"] == "inactive"
    call.accept()
    call.hang_up()


def test_early_media_in_an_early_session(stage, role):
    """RFC 3959: the 183 has the session's answer and the early session's offer, and the PRACK answers that."""
    call = Call(stage.enrol(), stage.core, role)
    call.dial(sdp(audio()), {"Supported": "100rel, early-session"})
    call.progress(183, multipart(session=sdp(audio()), early_session=sdp(audio("sendonly", port=50004))))
    prack = call.exchange(call.caller, "PRACK", sdp(audio("recvonly", port=50006)),
                          headers={**call.rack(), "Content-Disposition": "early-session"})
    assert prack["Content-Disposition"] == "early-session"
    call.accept()
    call.hang_up()


@pytest.mark.parametrize("to_core", [True, False])
def test_sms_passes_with_its_binary_body(stage, to_core):
    """MO-06; MT-07, 08. The body has every byte, an empty line, and a line end last."""
    phone, core = stage.enrol(), stage.core
    body = b"\x00\x01" + bytes(range(256)) + b"\r\n\r\n\xff\r\n"
    request = phone.originate("MESSAGE", "tel:+15550199") if to_core else core.terminate("MESSAGE", phone.identity)
    request.set("Content-Type", "application/vnd.3gpp.sms")
    wire = bytes(request).replace(b"Content-Length: 0", b"Content-Length: %d" % len(body)) + body
    if to_core:
        phone.sender.send(phone.seal(wire))
        data = core.sockets.receive().data
    else:
        core.socket.sendto(wire, core.pcscf)
        data = phone.next_datagram()
    sender, receiver = (phone, core) if to_core else (core, phone)
    receiver.seen.add(data)

    head, arrived_body = data.split(b"\r\n\r\n", 1)
    assert arrived_body == body
    arrived = Message.parse(head + b"\r\n\r\n" + b"x" * len(body))
    assert (arrived.target, arrived["Content-Type"]) == (request.target, request["Content-Type"])
    receiver.send(arrived.response(200))
    response = expect_response(sender, request, 200)
    at_core, at_phone = (arrived, response) if to_core else (response, arrived)
    assert at_core["P-Asserted-Identity"] == f"<{phone.identity}>"
    assert charging(at_core)["orig-ioi" if to_core else "term-ioi"] == IOI
    assert "P-Charging-Vector" not in at_phone


@pytest.mark.parametrize("policy, forwarded", [("remove", []), ("inactive", ["inactive"]), ("allow", ["sendrecv"])])
def test_a_called_phone_authorises_early_media_only_by_policy(own_stage, policy, forwarded):
    """MT-11."""
    stage = own_stage.start(media={"early_media": policy})
    call = Call(stage.enrol(), stage.core, "terminating")
    call.dial(sdp(audio()), {"P-Early-Media": "supported"})
    assert call.progress(183, sdp(audio()), {"P-Early-Media": "sendrecv"}).values("P-Early-Media") == forwarded
    call.prack()
    update = call.exchange(call.phone, "UPDATE", headers={"P-Early-Media": "sendrecv"})
    assert update.values("P-Early-Media") == forwarded
    call.answer(call.arrived, 486)
    stage.counted(early_media_refused=0 if policy == "allow" else 2)
