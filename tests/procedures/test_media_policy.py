"""SDP policy (TS 24.229 6.2)."""

import re

import pytest

from call import Call
from messages import audio, filled, multipart, reason, refused, sdp, stream, video

ALLOWED = ["EVS/16000", "AMR-WB/16000"]
FORBIDDEN = {"codecs": ["AMR-WB/16000", "G729/8000"]}
pytestmark = pytest.mark.configured(
    media={"types": ["audio", "video"], "codecs": [f"audio {codec}" for codec in ALLOWED], "max_kbps": 300})


def expect_allowed_sdp(response):
    """RFC 3261 21.4.26 and RFC 3264 9: capabilities, with port 0. The best codec comes first."""
    assert response["Content-Type"] == "application/sdp"
    assert re.match(r"v=0\r\no=.*\r\ns=.*\r\n", response.body) and "b=AS:300\r\n" in response.body
    types = re.search(r"m=audio 0 RTP/AVP (.*)\r", response.body)[1].split()
    section = response.body.split("m=audio")[1].split("m=")[0]
    assert [re.search(f"a=rtpmap:{number} (.*)\r", section)[1] for number in types] == ALLOWED
    assert "m=text" not in response.body


@pytest.mark.parametrize("offer", [
    pytest.param(sdp(audio(**FORBIDDEN)), id="codec"),
    pytest.param(sdp(audio(), stream("text", ["t140/1000"])), id="type"),
    pytest.param(sdp(audio(), video(kbps=261)), id="bandwidth"),
    pytest.param(multipart(session=sdp(audio()), early_session=sdp(audio(**FORBIDDEN))), id="early-session"),
])
def test_a_forbidden_offer_gets_488_with_what_is_allowed(stage, role, offer):
    """SDP-01."""
    call = Call(stage.enrol(), stage.core, role)
    expect_allowed_sdp(refused(call.caller, filled(call.invite, offer), 488))
    stage.counted(media_not_allowed=1, sip_requests_forwarded=2)


def test_an_offer_with_nothing_to_allow_gets_486(stage, role):
    """SDP-02."""
    call = Call(stage.enrol(), stage.core, role)
    response = refused(call.caller, filled(call.invite, sdp(stream("text", ["t140/1000"]))), 486)
    assert response["Warning"].startswith("370 ") and not response.body
    stage.counted(media_not_allowed=1)


def test_the_policy_holds_for_the_whole_call(stage, role):
    """SDP-01. A refused change leaves the call as it was."""
    call = Call(stage.enrol(), stage.core, role).connect()
    for end in call.caller, call.callee:
        for method in "INVITE", "UPDATE":
            expect_allowed_sdp(refused(end, call.new_request(end, method, sdp(audio(), video(kbps=261))), 488))
    within = sdp(audio(codecs=["AMR-WB/16000/1", "telephone-event/16000"]), video(kbps=260))
    call.exchange(call.caller, "INVITE", within, within)
    call.hang_up()
    stage.counted(media_not_allowed=4)


def test_an_offer_in_a_183_passes_and_its_answer_is_judged(stage, role):
    """SDP-03."""
    call = Call(stage.enrol(), stage.core, role)
    call.dial()
    call.progress(183, sdp(audio(**FORBIDDEN)))
    bad = call.new_request(call.caller, "PRACK", sdp(audio(codecs=["G729/8000"])), call.rack())
    expect_allowed_sdp(refused(call.caller, bad, 488))
    call.prack(sdp(audio()))
    call.accept()
    call.hang_up()
    stage.counted(media_not_allowed=1, calls_released=0)


def test_a_183s_offer_repeated_in_the_200_is_no_new_offer(stage, role):
    """SDP-03. RFC 3261 13.2.1: the offer is in the first reliable response."""
    call, offer = Call(stage.enrol(), stage.core, role), sdp(audio(**FORBIDDEN))
    call.dial()
    call.progress(183, offer)
    call.prack(sdp(audio()))
    call.accept(offer)
    call.hang_up()
    stage.counted(calls_released=0)


def test_a_forbidden_offer_in_a_200_ends_the_call_after_the_ack(stage, role):
    """SDP-04, REL-04."""
    call = Call(stage.enrol(), stage.core, role)
    call.dial()
    call.accept(sdp(audio(**FORBIDDEN)), ack_body=sdp(audio()))
    for end in call.caller, call.callee:
        bye = call.take_own_bye(end)
        assert reason(bye) == ("SIP", 488)
        end.send(bye.response(200))
    stage.counted(calls_released=1)


def test_an_encrypted_offer_is_refused(stage):
    """SDP-04."""
    call = Call(stage.enrol(), stage.core)
    refused(call.phone, filled(call.invite, ("application/pkcs7-mime;smime-type=enveloped-data", "MIIB")), 488)
    stage.counted(media_unreadable=1)
