"""Emergency service (TS 24.229 5.2.10)."""

import select

import pytest

from call import Call, pass_standalone
from lab.phone import Phone
from messages import alternative_service, audio, expect_failure, expect_silence, filled, refused, sdp
from reg_event import subscribed

NUMBER = "<tel:+15550142>"
POLICY = {"next_hops": ["sip:ecscf@198.51.100.3", "sip:ecscf@198.51.100.4"], "resource_priority": "esnet.1",
          "numbers": ["112", "911", "110 urn:service:sos.police"], "local_plmns": ["00101"], "allow_unregistered": True}
pytestmark = pytest.mark.configured(emergency=POLICY, node={"shards": 2}, reg_event={"subscribe": True},
                                    media={"codecs": ["audio EVS/16000"]},
                                    routing={"failover_ms": 60000, "home_domains": ["home.example"]})


class SosPhone(Phone):
    def contact_at(self, port):
        return super().contact_at(port).replace(">", ";sos>")


class UnregisteredPhone(Phone):
    pcscf_route = "<sip:192.0.2.1;lr>"

    def new_request(self, *arguments):
        return super().new_request(*arguments).set("Require").set("Proxy-Require")

    def route_set(self, record_routes):
        return record_routes


def route_to(ecscf):
    return f"<sip:ecscf@{ecscf.sent_by};lr>"


def emergency_call(phone, ecscf, dialled="urn:service:sos", urn="urn:service:sos"):
    """Its codec is one that the media policy forbids."""
    call = Call(phone, ecscf, target=dialled)
    call.target, call.routes, call.iois = urn, [route_to(ecscf)], False
    call.asserted = call.asserted if phone.sa_set else []
    return call


def move_to(call, ecscf):
    call.core = call.callee = ecscf
    call.routes = [route_to(ecscf)]
    call.take_invite()


def caller_of_kind(stage, kind):
    if kind == "unregistered":
        return stage.new_phone(UnregisteredPhone)
    return stage.enrol(stage.new_phone(SosPhone)) if kind == "emergency" else subscribed(stage)[0]


def expect_380(phone, response, urn="urn:service:sos", **action):
    """EMG-10."""
    assert alternative_service(response) == {"type": "emergency", **action}
    assert response["P-Asserted-Identity"] == phone.registered["Path"]
    assert response.values("Contact") == ([f"<{urn}>"] if urn else [])


@pytest.mark.parametrize("dialled, urn", [
    ("tel:112", "urn:service:sos"), ("sip:911@home.example;user=phone", "urn:service:sos"),
    ("tel:110;phone-context=home.example", "urn:service:sos.police"), ("urn:service:sos.fire", "urn:service:sos.fire"),
    ("urn:service:sos.fire.forest", "urn:service:sos.fire"), ("urn:service:sos.unheard-of", "urn:service:sos")])
def test_numbers_and_urns_lead_to_the_ecscf_whatever_the_route(stage, dialled, urn):
    """EMG-01, 02, 05."""
    call = emergency_call(subscribed(stage)[0], stage.peer(3), dialled, urn)
    call.invite.set("Route", call.phone.pcscf_route, "<sip:wrong@203.0.113.1;lr>")
    call.connect().hang_up()
    stage.counted(emergency_requests=1)


def test_a_number_that_only_starts_like_one_is_no_emergency(stage):
    """EMG-01, 08."""
    phone, _ = subscribed(stage)
    arrived = pass_standalone(phone, phone.originate("MESSAGE", "tel:1120"), stage.core)
    assert arrived.target == "tel:1120" and "Resource-Priority" not in arrived


@pytest.mark.parametrize("kind", ["unregistered", "emergency", "normal"])
def test_a_whole_emergency_call_has_priority_and_no_iois(stage, kind):
    """EMG-04, 05, 08. An unregistered caller's identity stays a preference."""
    ecscf = stage.peer(3)
    call = emergency_call(caller_of_kind(stage, kind), ecscf)
    preferred = f"<{call.phone.identity}>"
    call.invite.set("P-Preferred-Identity", preferred)
    call.connect()
    assert call.arrived.values("P-Preferred-Identity") == [preferred] * (kind == "unregistered")
    for request in call.arrived, call.exchange(call.phone, "INVITE", sdp(audio()), sdp(audio())):
        assert request["Resource-Priority"] == "esnet.1"
    call.exchange(ecscf, "UPDATE")
    call.hang_up(ecscf)


def test_an_unregistered_caller_can_do_nothing_else(stage):
    """EMG-04, MO-03."""
    call = emergency_call(stage.new_phone(UnregisteredPhone), stage.peer(3)).connect()
    call.phone.send(call.phone.originate("INVITE"))
    stage.counted(unregistered_source=1)
    call.hang_up()


def test_an_emergency_registration_serves_only_emergencies(stage):
    """EMG-03, 08. The PSAP can call back."""
    phone = stage.enrol(stage.new_phone(SosPhone))
    assert phone.registered["Resource-Priority"] == "esnet.1"
    refused(phone, phone.originate("INVITE"), 403)
    pass_standalone(stage.core, stage.core.terminate("MESSAGE", phone.identity), phone)
    stage.counted(reg_event_subscribes=0, emergency_registration_misused=1)


@pytest.mark.parametrize("tel_first", [False, True])
def test_both_the_sip_and_the_tel_identity_are_asserted(stage, tel_first):
    """EMG-06."""
    phone = stage.new_phone(SosPhone)
    identities = [f"<{phone.identity}>", NUMBER]
    stage.enrol(phone, grant={"P-Associated-URI": ", ".join([*identities, "<tel:+15550143>"])})
    call = emergency_call(phone, stage.peer(3))
    call.asserted = identities[::-1] if tel_first else identities
    call.invite.set("P-Preferred-Identity", call.asserted[0])
    call.connect().hang_up()


@pytest.mark.parametrize("kind, status", [("unregistered", 302), ("unregistered", 480), ("emergency", 480),
                                          ("normal", 480)])
def test_an_unavailable_ecscf_is_left_for_the_next(stage, kind, status):
    """EMG-07."""
    second, call = stage.peer(4), emergency_call(caller_of_kind(stage, kind), stage.peer(3))
    call.dial(sdp(audio()))
    call.fail_unseen(status)
    move_to(call, second)
    call.accept(sdp(audio()))
    call.hang_up()
    stage.counted(core_failovers=1)


def test_380_when_every_ecscf_is_unavailable(stage):
    """EMG-09, 10."""
    second, call = stage.peer(4), emergency_call(subscribed(stage)[0], stage.peer(3))
    call.dial(sdp(audio()))
    call.fail_unseen(480)
    move_to(call, second)
    call.fail_unseen(480)
    expect_380(call.phone, expect_failure(call.phone, call.invite, 380))
    stage.counted(emergency_failed=1)


def test_a_failure_becomes_380_only_if_a_number_was_dialled(stage):
    """EMG-09, 10."""
    phone, _ = subscribed(stage)
    call = emergency_call(phone, stage.peer(3), "tel:110", "urn:service:sos.police")
    call.dial(sdp(audio()))
    call.fail_unseen(404)
    expect_380(phone, expect_failure(phone, call.invite, 380), "urn:service:sos.police")
    call = emergency_call(phone, stage.peer(3))
    call.answer(call.dial(sdp(audio())), 404)
    stage.counted(emergency_failed=1)


@pytest.mark.parametrize("body, access", [
    pytest.param(sdp(["m=audio 9 PSTN -", "c=PSTN E164 +15550142"]), "0010100010000001", id="circuit"),
    pytest.param(sdp(audio()), "2620200010000001", id="abroad")])
def test_380_for_circuit_media_and_from_abroad(stage, body, access):
    """EMG-09, 10."""
    phone, _ = subscribed(stage)
    headers = {"P-Access-Network-Info": f"3GPP-E-UTRAN-FDD;utran-cell-id-3gpp={access}"}
    expect_380(phone, refused(phone, filled(phone.originate("INVITE", "tel:112"), body, headers), 380))
    stage.counted(emergency_not_served=1)


def register_from_unknown_home(stage, status):
    phone = stage.new_phone(SosPhone)
    request = phone.register_request()
    request.start = "REGISTER sip:stranger.example SIP/2.0"
    response = refused(phone, request, status)
    stage.counted(register_unknown_domain=1)
    return response


def test_an_emergency_registration_with_no_way_home_gets_403(stage):
    """EMG-11."""
    assert alternative_service(register_from_unknown_home(stage, 403))["action"] == "anonymous-emergencycall"


@pytest.mark.configured(routing={"home_domains": ["home.example"]},
                        security={"schemes": ["ims-aka", "giba"], "cellular_networks": ["192.0.2.0/24"]})
class TestWithoutEcscfs:
    def test_an_emergency_registration_with_no_way_home_gets_420_where_giba_is_served(self, stage):
        """EMG-11."""
        assert register_from_unknown_home(stage, 420)["Unsupported"] == "sec-agree"

    def test_an_emergency_call_gets_380(self, stage):
        """EMG-09, 10."""
        phone = stage.enrol()
        expect_380(phone, refused(phone, phone.originate("INVITE", "tel:911"), 380))
        stage.counted(emergency_not_served=1)

    def test_an_unregistered_caller_is_ignored(self, stage):
        """EMG-04."""
        phone = stage.new_phone(UnregisteredPhone)
        phone.send(phone.originate("INVITE", "urn:service:sos"))
        stage.counted(unregistered_source=1, emergency_requests=0)
        assert not select.select([phone.clear], [], [], 0)[0]


@pytest.mark.configured(emergency={**POLICY, "require_emergency_registration": True, "urn_in_redirect": False})
def test_by_policy_an_emergency_registration_must_come_first(stage):
    """EMG-09, 10."""
    phone = stage.enrol()
    expect_380(phone, refused(phone, phone.originate("INVITE", "tel:112"), 380), None, action="emergency-registration")
    emergency_call(stage.enrol(stage.new_phone(SosPhone)), stage.peer(3)).connect().hang_up()
    stage.counted(emergency_needs_registration=1)


@pytest.mark.configured(emergency={**POLICY, "through_scscf": True}, routing={"failover_ms": 60000})
def test_by_policy_the_call_goes_through_the_scscf(stage):
    """EMG-05, 07."""
    phone, ecscf = stage.enrol(), stage.peer(3)
    for scscf_is_up in True, False:
        call = emergency_call(phone, stage.core, "tel:112")
        call.routes, call.iois = [stage.core.service_route, route_to(ecscf)], True
        call.dial(sdp(audio()))
        if not scscf_is_up:
            call.fail_unseen(480)
            move_to(call, ecscf)
        call.accept(sdp(audio()))
        call.hang_up()


@pytest.mark.configured(emergency=POLICY, routing={"failover_ms": 200})
def test_a_silent_ecscf_is_left_for_the_next(stage):
    """EMG-07."""
    second, call = stage.peer(4), emergency_call(stage.enrol(), stage.peer(3))
    call.dial(sdp(audio()))
    move_to(call, second)
    call.accept(sdp(audio()))
    call.hang_up()
    expect_silence(call.phone)
    stage.counted(core_timeout=1, core_failovers=1, core_peers_down=1)
