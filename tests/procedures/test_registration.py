"""Registration, our subscription to it, and its ends (TS 24.229 5.2.2 to 5.2.5). Two shards share the phones."""

import pytest

from call import Call, asserted_for, pass_standalone
from home import HIDDEN_ROUTE
from lab.sip import endpoint_in, parameters, uri_in
from messages import audio, charging, expect_response, expect_silence, refused, respond, sdp
from reg_event import Notifier, registration, subscribed
from stage import IOI

pytestmark = pytest.mark.configured(node={"shards": 2}, reg_event={"subscribe": True})


def expect_unregistered(stage, phone):
    refused(stage.core, stage.core.terminate("MESSAGE", phone.identity), 430)
    refused(phone, phone.originate("MESSAGE"), 403)
    stage.counted(registrations=0, flow_gone=1, unregistered_source=1)


def expect_registered(stage, phone):
    pass_standalone(phone, phone.originate("MESSAGE"), stage.core)
    pass_standalone(stage.core, stage.core.terminate("MESSAGE", phone.identity), phone)


@pytest.mark.parametrize("hiding", [False, True])
def test_registration_and_reregistration(stage, hiding):
    """REG-04, 05, 09, 23; MO-08; MT-03."""
    core = stage.core
    routes = core.hide() if hiding else [core.service_route]
    grant = {"Service-Route": ", ".join(routes), "P-Charging-Vector": "icid-value=x;term-ioi=home.example",
             "P-Charging-Function-Addresses": "ccf=203.0.113.9"}
    phone, _ = subscribed(stage, grant=grant)
    path = phone.registered["Path"]
    assert endpoint_in(uri_in(path)) == core.pcscf and {"lr", "ob"} <= set(uri_in(path).split(";"))

    def check_registration():
        request = phone.registered
        assert (request["Path"], request.values("Require")) == (path, ["path"])
        assert request["P-Visited-Network-ID"].strip('"') == "visited.example"
        assert charging(request).keys() == {"icid-value", "orig-ioi"} and charging(request)["orig-ioi"] == IOI
        assert parameters(request["Authorization"])["integrity-protected"] == "yes"
        assert not [name for name in ("Security-Client", "Security-Verify", "Route") if name in request]
        assert phone.granted["Service-Route"] == grant["Service-Route"]
        assert "P-Charging-Vector" not in phone.granted and "P-Charging-Function-Addresses" not in phone.granted
        assert pass_standalone(phone, phone.originate("MESSAGE"), core).values("Route") == routes

    check_registration()
    stage.refresh(phone, grant=grant)
    check_registration()

    # Another S-CSCF knows nothing of our subscription.
    routes[0] = routes[0].replace("orig@", "moved@")
    grant["Service-Route"] = ", ".join(routes)
    stage.refresh(phone, grant=grant)
    Notifier(core).notify(registration(phone.identity, phone))
    check_registration()
    stage.counted(registrations=1, register_accepted=3, reg_event_subscribes=2)


def test_a_hiding_networks_tokens_pass_byte_for_byte(stage, role):
    """MO-08, 13, 14; MT-05, 06; REL-05. Call compares each Via, Route and Record-Route as text."""
    phone, _ = subscribed(stage, grant={"Service-Route": ", ".join(stage.core.hide())})
    call = Call(phone, stage.core, role).connect()
    assert call.exchange(phone, "UPDATE").values("Route") == [stage.core.route, HIDDEN_ROUTE]
    call.exchange(stage.core, "INVITE", sdp(audio()), sdp(audio()))
    stage.release(phone, "signalling-lost")
    stage.core.send(call.take_own_bye(stage.core).response(200))
    stage.counted(dns_lookups=0)


def test_we_subscribe_to_the_default_identity(stage):
    """EVT-01..03."""
    phone = stage.enrol(grant={"P-Associated-URI": "<sip:default@home.example>, <tel:+15550100>"})
    notifier = Notifier(stage.core)
    request = notifier.subscribe
    assert request.target == uri_in(request["To"]) == "sip:default@home.example"
    assert uri_in(request["From"]) == "sip:pcscf.example" and "Route" not in request
    assert request["Event"] == "reg" and int(request["Expires"]) > 600
    assert request["P-Asserted-Identity"] == phone.registered["Path"]
    assert charging(request).keys() == {"icid-value", "orig-ioi"} and charging(request)["orig-ioi"] == IOI
    assert charging(request) != charging(phone.registered)
    response = notifier.notify(registration("sip:default@home.example", phone))
    assert charging(response) == {"icid-value": "of-notify", "orig-ioi": "home.example", "term-ioi": IOI}


def test_a_hidden_path_is_what_our_subscribe_asserts(stage):
    """EVT-02."""
    hidden = "<sip:Tok3n@ibcf.example;lr>"
    _, notifier = subscribed(stage, grant={"Feature-Caps": f'*;+g.3gpp.thig-path="{hidden}"'})
    assert notifier.subscribe["P-Asserted-Identity"] == hidden


def test_a_notify_finds_its_shard(stage):
    """EVT-03. All NOTIFYs come from one address and port."""
    shards = set()
    while len(shards) < 2:
        shards.add(stage.shard_of_next(lambda: subscribed(stage), "reg_event_notifications"))
    stage.counted(reg_event_stray_notify=0)


def test_the_subscription_is_refreshed_and_after_481_made_anew(stage):
    """EVT-03, 04. The NOTIFY's expiry beats that of the 200."""
    core = stage.core
    core.hide()
    phone = stage.enrol()
    notifier = Notifier(core, 3600)
    notifier.notify(registration(phone.identity, phone), state="active;expires=2")
    refresh = core.request("SUBSCRIBE")
    assert (refresh.target, refresh.values("Route")) == (uri_in(core.contact), core.recorded)
    assert (refresh["From"], refresh["To"]) == (notifier.subscribe["From"], notifier.accepted["To"])
    assert (refresh["Call-ID"], refresh.sequence) == (notifier.subscribe["Call-ID"], notifier.subscribe.sequence + 1)
    core.send(respond(refresh, 481))
    renewed = Notifier(core)
    assert renewed.subscribe["Call-ID"] != refresh["Call-ID"] and "tag=" not in renewed.subscribe["To"]
    renewed.notify(registration(phone.identity, phone))
    stage.counted(reg_event_failures=1)


@pytest.mark.parametrize("status", [403, 489, 503])
def test_a_failed_subscription_is_harmless(stage, status):
    phone = stage.enrol()
    stage.core.send(respond(stage.core.request("SUBSCRIBE"), status))
    stage.counted(reg_event_failures=1, registrations=1)
    expect_registered(stage, phone)
    stage.refresh(phone)
    Notifier(stage.core).notify(registration(phone.identity, phone))


def test_an_unreadable_or_stray_notify_is_harmless(stage):
    phone, notifier = subscribed(stage)
    ended = registration(phone.identity, phone, "rejected", "terminated")
    notifier.notify(ended[:-5])
    refused(stage.core, notifier.new_notify(ended).set("Call-ID", "another"), 481)
    expect_registered(stage, phone)
    stage.counted(reg_event_unusable=1, reg_event_stray_notify=1)


def test_implicit_and_wildcard_identities_come_and_go(stage):
    """EVT-05, 06; MO-04, 06."""
    core, (phone, notifier) = stage.core, subscribed(stage)
    number, room, wildcard = "tel:+15550123", "sip:room7@home.example", "sip:room!.*!@home.example"
    element = f"<ere:wildcardedIdentity>{wildcard}</ere:wildcardedIdentity>"

    def asserted():
        return [uri_in(asserted_for(phone, core, identity)["P-Asserted-Identity"]) for identity in (number, room)]

    assert asserted() == [phone.identity] * 2
    own = registration(phone.identity, phone)
    notifier.notify(own, registration(number, phone, "created"),
                    registration("sip:room1@home.example", phone, "created", extra=element))
    assert asserted() == [number, room]
    assert asserted_for(phone, core, room)["P-Profile-Key"] == f"<{wildcard}>"
    notifier.notify(own, registration(number, phone, "deactivated", "terminated"),
                    registration("sip:room1@home.example", phone, "rejected", extra=element))
    assert asserted() == [phone.identity] * 2
    stage.counted(foreign_identity=4, registrations=1)


def test_another_devices_contact_changes_nothing(stage):
    """EVT-05."""
    (phone, notifier), other = subscribed(stage), stage.new_phone()
    notifier.notify(registration(phone.identity, other, "unregistered"), registration("tel:+15550124", other))
    assert asserted_for(phone, stage.core, "tel:+15550124")["P-Asserted-Identity"] == f"<{phone.identity}>"
    stage.counted(foreign_identity=1, registrations=1)


def test_a_notify_can_make_a_sender_privileged(stage):
    """EVT-05, MO-07."""
    phone, notifier = subscribed(stage)
    for policy, expected in ("<cp:actions><eri:privSender/></cp:actions>", "tel:+15550125"), ("", phone.identity):
        notifier.notify(registration(phone.identity, phone, extra=policy))
        request = phone.originate("MESSAGE").set("P-Asserted-Identity", "<tel:+15550125>")
        assert pass_standalone(phone, request, stage.core)["P-Asserted-Identity"] == f"<{expected}>"
    stage.counted(foreign_identity=1, core_header_from_ue=1)


def test_deregistration_by_the_ue(stage):
    """EVT-07. The S-CSCF's last NOTIFY follows the 200."""
    phone, notifier = subscribed(stage)
    path = phone.registered["Path"]
    stage.refresh(phone, granted=0)
    assert (phone.registered["Path"], phone.registered["Expires"]) == (path, "0")
    notifier.notify(registration(phone.identity, phone, "unregistered", "terminated"), state="terminated")
    expect_unregistered(stage, phone)
    stage.counted(register_deregistrations=1, register_ended_by_network=0)


def test_deregistration_by_expiry(stage):
    phone, _ = subscribed(stage)
    stage.refresh(phone, granted=1)
    stage.counted(register_expired=1)
    expect_unregistered(stage, phone)


@pytest.mark.parametrize("event, state, subscription", [
    pytest.param("rejected", "terminated", "terminated;reason=noresource", id="hss"),
    pytest.param("deactivated", "terminated", "terminated", id="scscf"),
    pytest.param("unregistered", "active", "active;expires=3600", id="only-this-contact"),
])
def test_deregistration_by_the_network(stage, event, state, subscription):
    """EVT-06, 09. The phone's own NOTIFY comes after ours, and must still reach it."""
    core, (phone, ours) = stage.core, subscribed(stage)
    request = phone.send(phone.originate("SUBSCRIBE", phone.identity).set("Event", "reg").set("Expires", 3600))
    theirs = Notifier(core)
    expect_response(phone, request, 200)
    pass_standalone(core, theirs.new_notify(registration(phone.identity, phone)), phone)

    ended = registration(phone.identity, phone, event, state)
    ours.notify(ended, state=subscription)
    stage.counted(register_ended_by_network=1, registrations=0)
    pass_standalone(core, theirs.new_notify(ended, state="terminated"), phone)
    expect_unregistered(stage, phone)


def test_a_shortened_registration_ends_unless_it_is_renewed(stage):
    phone, notifier = subscribed(stage)
    notifier.notify(registration(phone.identity, phone, "shortened", expires=300))
    stage.refresh(phone)
    notifier.notify(registration(phone.identity, phone, "shortened", expires=400))
    expect_registered(stage, phone)
    notifier.notify(registration(phone.identity, phone, "shortened", expires=1))
    stage.counted(register_shortened=3, register_expired=1)
    expect_unregistered(stage, phone)


def test_draining_sends_registrations_elsewhere_and_keeps_calls(stage):
    """REG-27, on both shards. A phone may still leave."""
    phone, _ = subscribed(stage)
    call = Call(phone, stage.core).connect()
    assert stage.daemon.ask("drain").split() == ["draining", "true"]
    turned_away = [phone, *(stage.new_phone() for _ in range(6))]
    for each in turned_away:
        refused(each, each.register_request(), 305)
    assert all(shard["register_drained"] for shard in stage.daemon.shard_counters())
    call.hang_up()
    stage.refresh(phone, granted=0)
    assert stage.daemon.ask("drain off").split() == ["draining", "false"]
    subscribed(stage, phone=turned_away[1])
    stage.counted(register_drained=7)


@pytest.mark.configured(reg_event={"subscribe": True}, timers={"air_t1_ms": 30})
def test_after_deregistration_by_the_network_the_sas_go_and_calls_with_them(stage):
    """EVT-09, REL-07. The SAs stay for 64 times the phone's T1, which its last REGISTER makes short."""
    phone, notifier = subscribed(stage)
    Call(phone, stage.core).connect()
    stage.refresh(phone, headers={"P-Access-Network-Info": "3GPP-E-UTRAN-FDD"})
    notifier.notify(registration(phone.identity, phone, "rejected", "terminated"), state="terminated")
    stage.counted(ues=0, esp_sa_sets=0, sessions_discarded=1, calls_released=0)
    expect_silence(stage.core)


@pytest.mark.configured(reg_event={"subscribe": True, "by_service_route": True})
def test_by_policy_our_subscribe_follows_the_service_route(stage):
    """EVT-02."""
    scscf = stage.peer(3)
    routes = scscf.hide()
    phone = stage.enrol(grant={"Service-Route": ", ".join(routes)})
    notifier = Notifier(scscf)
    assert notifier.subscribe.values("Route") == routes
    notifier.notify(registration(phone.identity, phone))
