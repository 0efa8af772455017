"""What a policy server's answers and reports do to SIP (TS 24.229 5.2.7, 5.2.8.1, 5.2.10.1 and 6.2), over Rx."""

import signal

import pytest

from call import Call, pass_standalone
from lab.pcrf import CHARGING, FAILED_ALLOCATION, LOSS, RECOVERY, RELEASE, SUCCESS
from lab.pcrf import charging, is_for_call, refusal, start_with_pcrf
from lab.plain_phone import PlainPhone
from messages import audio, expect_failure, expect_response, expect_silence, filled, reason, refused, respond
from messages import sdp, video

ENABLED_DOWNLINK, ENABLED, DISABLED = 1, 2, 3
IMSI = "001010123456789"


def start(stage, policy=(), **changes):
    return start_with_pcrf(stage, policy={"signalling_path": False, "wait_ms": 25000, **dict(policy)},
                           timers={"media_loss_ms": 100}, **changes)


def answer_unseen(call, status):
    """The callee's answer, which the caller is not yet to have."""
    response = filled(respond(call.arrived, status), sdp(audio()))
    response.set("Contact", call.callee.contact).set("Record-Route", *call.callee.record_routes(call.arrived))
    return call.callee.send(response)


def gate(aar):
    return aar["Media-Component-Description"].get("Flow-Status")


def test_an_answer_waits_for_the_pcrf_and_later_messages_wait_behind_it(own_stage, role):
    pcrf = start(own_stage)
    pcrf.script = lambda request: None
    call = Call(own_stage.enrol(), own_stage.core, role)
    call.dial(sdp(audio()))
    answer_unseen(call, 183)
    call.callee.send(respond(call.arrived, 180))
    own_stage.counted(policy_messages_held=2)
    expect_silence(call.caller)
    pcrf.answer(pcrf.next("AAR"))
    for status in 183, 180:
        expect_response(call.caller, call.invite, status)


@pytest.mark.parametrize("status", [183, 200])
def test_a_refusal_fails_the_caller_and_releases_the_callee(own_stage, role, status):
    pcrf = start(own_stage)
    pcrf.script = lambda request: refusal(5063)
    call = Call(own_stage.enrol(), own_stage.core, role)
    call.dial(sdp(audio()))
    answer_unseen(call, status)
    assert "policy_refused: 5063" in expect_failure(call.caller, call.invite, 500)["Warning"]
    if status == 200:
        call.callee.request("ACK")
        call.callee.send(call.callee.request("BYE").response(200))
    else:
        call.take_cancel()
        call.fail_unseen(487)
    own_stage.daemon.expect(sessions=0, policy_sessions=0)
    expect_silence(call.caller)


def test_diagnose_gives_the_pcrfs_reason(own_stage):
    start(own_stage).script = lambda request: refusal(5065)
    call = Call(own_stage.enrol(), own_stage.core)
    call.dial(sdp(audio()))
    answer_unseen(call, 183)
    expect_failure(call.phone, call.invite, 500)
    assert "5065" in own_stage.daemon.ask(f"diagnose {call.phone.address}")


def test_an_acceptable_bandwidth_is_proposed_in_a_488(own_stage):
    pcrf = start(own_stage)
    acceptable = [("Max-Requested-Bandwidth-UL", 24000), ("Max-Requested-Bandwidth-DL", 24000)]
    pcrf.script = lambda request: refusal(5063, ("Acceptable-Service-Info", acceptable))
    call = Call(own_stage.enrol(), own_stage.core)
    call.dial(sdp(audio()))
    answer_unseen(call, 183)
    assert "b=AS:24\r\n" in expect_failure(call.phone, call.invite, 488).body


@pytest.mark.parametrize("on_failure, status", [("proceed", 183), ("refuse", 500)])
def test_a_setting_decides_when_the_pcrf_is_silent_and_registration_goes_on(own_stage, on_failure, status):
    pcrf = start(own_stage, {"on_failure": on_failure, "wait_ms": 100, "signalling_path": True})
    pcrf.script = lambda request: None
    call = Call(own_stage.enrol(), own_stage.core)
    call.dial(sdp(audio()))
    answer_unseen(call, 183)
    expect_response(call.phone, call.invite, status)


def test_gates_follow_early_media_and_open_with_the_200(own_stage, role):
    pcrf = start(own_stage)
    call = Call(own_stage.enrol(), own_stage.core, role)
    call.dial(sdp(audio()))
    call.answer(call.arrived, 183, sdp(audio()), {"P-Early-Media": "sendonly"})
    assert gate(pcrf.next("AAR")) == (ENABLED_DOWNLINK if role == "originating" else DISABLED)
    call.accept()
    assert gate(pcrf.next("AAR")) == ENABLED
    call.hang_up()
    pcrf.expect_no_sessions()


def test_a_bearer_that_cannot_be_made_fails_the_set_up(own_stage):
    pcrf = start(own_stage)
    call = Call(own_stage.enrol(), own_stage.core)
    call.dial(sdp(audio()))
    call.progress(body=sdp(audio()))
    pcrf.notify(pcrf.next("AAR"), FAILED_ALLOCATION, components=[1])
    expect_failure(call.phone, call.invite, 500)
    assert reason(call.take_cancel()) == ("SIP", 503)
    pcrf.expect_no_sessions()


@pytest.mark.parametrize("aborts", [False, True])
def test_a_released_bearer_ends_the_call_at_the_far_end(own_stage, role, aborts):
    pcrf = start(own_stage)
    call = Call(own_stage.enrol(), own_stage.core, role).connect()
    aar = pcrf.next("AAR")
    assert (pcrf.abort(aar) if aborts else pcrf.notify(aar, RELEASE, components=[1]))["Result-Code"] == 2001
    bye = call.take_own_bye(own_stage.core)
    assert reason(bye) == ("SIP", 503)
    own_stage.core.send(bye.response(200))
    pcrf.expect_no_sessions()
    own_stage.daemon.expect(sessions=0, policy_sessions=0)
    expect_silence(call.phone)


def test_the_bearers_charging_identifier_reaches_the_core(own_stage):
    pcrf = start(own_stage)
    call = Call(own_stage.enrol(), own_stage.core).connect()
    pcrf.notify(pcrf.next("AAR"), CHARGING, *charging("198.51.100.77", b"\x00\x00\x01\xfe"))
    call.phone.send(call.new_request(call.phone, "UPDATE"))
    assert own_stage.core.request("UPDATE")["P-Charging-Vector"].endswith(
        ';pdngw=198.51.100.77;eps-info="eps-item=1;eps-sig=no;ecid=000001FE;flow-id=({1,1},{1,2})"')


def test_a_phone_whose_signalling_bearer_is_lost_gets_no_requests_until_it_recovers(own_stage):
    pcrf, core = start(own_stage, {"signalling_path": True}), own_stage.core
    phone = own_stage.enrol()
    path = pcrf.next("AAR", lambda aar: not is_for_call(aar))
    pcrf.notify(path, LOSS, components=[0])
    refused(core, core.terminate("MESSAGE", phone.identity), 500)
    pcrf.notify(path, RECOVERY, components=[0])
    pass_standalone(core, core.terminate("MESSAGE", phone.identity), phone)
    own_stage.refresh(phone, granted=0)
    pcrf.expect_no_sessions()


def test_a_request_for_a_lost_phone_has_the_pcrf_restore_it(own_stage):
    pcrf, core = start(own_stage), own_stage.core
    phone = own_stage.enrol()
    request = core.terminate("MESSAGE", phone.identity).set("Restoration-Info", f'IMSI="{IMSI}"')
    own_stage.refresh(phone, granted=0)
    refused(core, request, 404)
    aar = pcrf.next("AAR")
    assert (aar["Rx-Request-Type"], aar["Subscription-Id"].get("Subscription-Id-Data")) == (2, IMSI)


@pytest.mark.parametrize("claimed, status", [(IMSI, 200), ("001010000000001", 403)])
def test_a_roamers_emergency_registration_is_judged_by_the_pcrfs_word(own_stage, claimed, status):
    pcrf = start(own_stage, routing={"home_domains": ["elsewhere.example"]},
                 security={"schemes": ["giba"], "cellular_networks": ["192.0.2.0/24"]},
                 emergency={"next_hops": ["sip:198.51.100.2:5060"]})
    identities = [("Subscription-Id", [("Subscription-Id-Type", kind), ("Subscription-Id-Data", digits)])
                  for kind, digits in ((1, IMSI), (0, "15555550103"))]
    pcrf.script = lambda request: SUCCESS + identities * (request.name == "AAR")
    phone, home = own_stage.new_phone(PlainPhone), "ims.mnc001.mcc001.3gppnetwork.org"
    request = phone.new_request("REGISTER", f"sip:{home}", f"sip:{claimed}@{home}", f"sip:{claimed}@{home}")
    response = expect_response(phone, phone.send(request.set("Contact", f"<sip:{phone.address};sos>")), status)
    pcrf.next("STR")
    if status == 200:
        expected = [f"<sip:+15555550103@{home};user=phone>", "<tel:+15555550103>"]
        assert response.values("P-Associated-URI") == expected
        phone.send(phone.new_request("MESSAGE", "urn:service:sos", "sip:nobody@invalid", "urn:service:sos"))
        assert own_stage.core.request("MESSAGE").values("P-Asserted-Identity") == expected


def test_sessions_are_closed_after_a_restart(own_stage):
    pcrf = start(own_stage, {"signalling_path": True})
    call = Call(own_stage.enrol(), own_stage.core).connect()
    aar = pcrf.next("AAR", is_for_call)
    own_stage.restart(call.phone, manner=signal.SIGTERM, rx={"realm": pcrf.realm, "peers": [pcrf.peer]})
    own_stage.daemon.expect(rx_peers_up=1, policy_sessions=2)
    assert pcrf.abort(aar)["Result-Code"] == 2001
    own_stage.core.request("BYE")
    assert pcrf.next("STR")["Session-Id"] == aar["Session-Id"]
    own_stage.refresh(call.phone, granted=0)
    pcrf.expect_no_sessions()


@pytest.mark.configured(media={"ue_max_kbps": 100})
def test_without_a_server_a_phones_calls_share_a_limit(stage, role):
    phone = stage.enrol()
    calls = [Call(phone, stage.core, each).connect() for each in ("originating", "terminating")]
    third = Call(phone, stage.core, role)
    assert "b=AS:20\r\n" in refused(third.caller, filled(third.invite, sdp(audio())), 488).body
    refused(phone, calls[0].new_request(phone, "UPDATE", sdp(audio(), video())), 488)
    stage.counted(media_over_ue_limit=2)
    calls.pop().hang_up()
    calls.append(Call(phone, stage.core, role).connect())
    for call in calls:
        call.hang_up()


@pytest.mark.configured(policy={"media_tokens": True, "token_entity": "pdf.example"})
def test_a_phone_gets_a_media_authorization_token(stage, role):
    call = Call(stage.enrol(), stage.core, role)
    invite = call.dial(sdp(audio()))
    answer = call.accept(sdp(audio()))
    for_phone, for_core = (answer, invite) if role == "originating" else (invite, answer)
    token = bytes.fromhex(for_phone["P-Media-Authorization"])
    assert token[:-8] == b"\0\4" + b"\0\x0f\1\3pdf.example\0" + b"\0\x0c\2\0"
    assert "P-Media-Authorization" not in for_core
    call.hang_up()
