"""Release by the P-CSCF (TS 24.229 5.2.8). `pcscfctl release` reports the loss of a bearer."""

import pytest

from call import Call
from messages import audio, charging, expect_failure, expect_silence, reason, refused, sdp, video
from stage import IOI

pytestmark = pytest.mark.configured(node={"shards": 2}, timers={"media_loss_ms": 50})
with_and_without_cause = pytest.mark.parametrize("cause", [[], ["S1AP-RNL;cause=21"]], ids=["no-cause", "cause"])


def busy_call(stage, role):
    """Each direction has got to a CSeq of its own."""
    call = Call(stage.enrol(), stage.core, role).connect()
    for sender in call.caller, call.caller, call.callee:
        call.exchange(sender, "UPDATE")
    return call


def finish_both_byes(call, cause):
    for end in call.core, call.phone:
        bye = call.take_own_bye(end)
        assert reason(bye) == ("SIP", cause)
        end.send(bye.response(200))


@with_and_without_cause
def test_signalling_lost_while_calling(stage, cause):
    """REL-01."""
    call = Call(stage.enrol(), stage.core).ring()
    assert stage.release(call.phone, "signalling-lost", *cause) == 1
    assert reason(call.take_cancel()) == (("S1AP-RNL", 21) if cause else ("SIP", 503))
    call.answer(call.arrived, 487)
    stage.counted(calls_released=1)


@with_and_without_cause
def test_signalling_lost_while_being_called(stage, cause):
    """REL-01."""
    call = Call(stage.enrol(), stage.core, "terminating").ring()
    assert stage.release(call.phone, "signalling-lost", *cause) == 1
    response = expect_failure(stage.core, call.invite, 500)
    assert reason(response) == ("FAILURE_CAUSE", 2) if cause else "Reason" not in response
    call.take_cancel()
    call.fail_unseen(487)
    stage.counted(calls_released=1)


@with_and_without_cause
def test_media_lost_in_set_up(stage, role, cause):
    """REL-02."""
    call = Call(stage.enrol(), stage.core, role).ring()
    assert stage.release(call.phone, "media-lost", 1, *cause) == 1
    response = expect_failure(call.caller, call.invite, 500)
    assert reason(response) == ("FAILURE_CAUSE", 1) if cause else "Reason" not in response
    assert reason(call.take_cancel()) == ("SIP", 503)
    call.fail_unseen(487)
    stage.counted(calls_released=1)


@with_and_without_cause
@pytest.mark.parametrize("loss", [["signalling-lost"], ["media-lost", 1]], ids=["signalling", "media"])
def test_a_bearer_lost_in_a_call_ends_it_at_the_far_end(stage, role, loss, cause):
    """REL-03, 05, 06."""
    call = busy_call(stage, role)
    assert stage.release(call.phone, *loss, *cause) == 1
    bye = call.take_own_bye(stage.core)
    assert reason(bye) == (("S1AP-RNL", 21) if cause else ("SIP", 503))
    assert charging(bye) == {"icid-value": call.icid, "orig-ioi": IOI}
    for end in call.phone, stage.core:
        refused(end, call.new_request(end, "UPDATE"), 481)
    stage.core.send(bye.response(200))
    stage.counted(calls_released=1, released_dialog=2, dialogs=0)
    expect_silence(call.phone)


@pytest.mark.parametrize("words, cause", [(["media-policy"], 488), ([], 503)], ids=["policy", "administrative"])
def test_policy_and_the_operator_end_a_call_at_both_ends(stage, role, words, cause):
    """REL-04, 05."""
    call = busy_call(stage, role)
    assert stage.release(call.phone, *words) == 1
    finish_both_byes(call, cause)


def test_a_release_leaves_other_phones_alone(stage):
    call, idle = Call(stage.enrol(), stage.core).connect(), stage.enrol()
    assert stage.release(idle) == stage.release(stage.new_phone()) == 0
    call.hang_up()


@pytest.mark.configured(timers={"media_loss_ms": 3000})
def test_a_call_that_drops_the_lost_stream_goes_on(stage):
    """REL-02. The call that does not drop it loses it later, so its BYE shows that the time has passed."""
    kept, lost = (Call(stage.enrol(), stage.core).connect() for _ in range(2))
    for call in kept, lost:
        call.exchange(call.phone, "INVITE", sdp(audio(), video()), sdp(audio(), video()))
    stage.release(kept.phone, "media-lost", 2)
    kept.exchange(kept.phone, "UPDATE", sdp(audio(), video(port=0)), sdp(audio(), video(port=0)))
    stage.release(lost.phone, "media-lost", 2)
    stage.core.send(lost.take_own_bye(stage.core).response(200))
    kept.hang_up()
    stage.counted(calls_released=1)


@pytest.mark.configured(timers={"session_expires_s": 600})
@pytest.mark.parametrize("asked, forwarded", [
    ({}, "600"), ({"Session-Expires": "1800;refresher=uas"}, "600;refresher=uas"), ({"Session-Expires": "120"}, "120"),
    ({"Session-Expires": "1800", "Min-SE": "900"}, "900")])
def test_a_session_timer_is_asked_for(stage, role, asked, forwarded):
    """REL-08, RFC 4028 8.1 and 8.2. The callee knows nothing of timers."""
    call = Call(stage.enrol(), stage.core, role)
    assert call.dial(sdp(audio()), {"Supported": "timer", **asked})["Session-Expires"] == forwarded
    response = call.accept(sdp(audio()))
    assert response["Session-Expires"] == forwarded.split(";")[0] + ";refresher=uac"
    assert response.values("Require") == ["timer"]
    call.hang_up()


@pytest.mark.configured(timers={"idle_call_s": 2})
def test_a_call_without_a_session_timer_is_forgotten_without_a_bye(stage):
    """REL-09. The call with a timer is the older one, and stays."""
    timed = Call(stage.enrol(), stage.core).ring()
    timed.accept(sdp(audio()), {"Session-Expires": "1800;refresher=uas"})
    idle = Call(stage.enrol(), stage.core).connect()
    stage.counted(sessions_expired=1, calls_released=0)
    refused(idle.phone, idle.new_request(idle.phone, "UPDATE"), 403)
    timed.hang_up()
    stage.counted(foreign_dialog=1)


@pytest.mark.configured(timers={"longest_call_s": 3}, emergency={"next_hops": ["sip:ecscf@198.51.100.2"]})
def test_every_call_but_an_emergency_call_has_a_longest_life(stage):
    phones = [stage.enrol() for _ in range(3)]
    emergency = Call(phones[0], stage.core, target="urn:service:sos")
    emergency.routes, emergency.iois = ["<sip:ecscf@198.51.100.2:5060;lr>"], False
    emergency.connect()
    for call in [Call(phone, stage.core, role).connect()
                 for phone, role in zip(phones[1:], ("originating", "terminating"))]:
        finish_both_byes(call, 503)
    emergency.hang_up()
    stage.counted(calls_released=2)
