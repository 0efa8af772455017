"""What the operator's policy adds: privileged senders, access information, an IBCF or ATCF, and restoration."""

import pytest

from call import Call, pass_standalone
from messages import alternative_service, audio, expect_failure, expect_response, filled, refused, sdp
from reg_event import Notifier, registration

CLAIMS = {"P-Asserted-Identity": '"Desk 7" <tel:+15550107>', "P-Private-Network-Indication": "firm.example",
          "Feature-Caps": "*;+g.3gpp.trf"}
IBCF, ATCF = "<sip:exit@198.51.100.3:5060;lr>", "<sip:atcf@198.51.100.4:5060;lr>"


def test_only_a_privileged_sender_asserts_identities(own_stage):
    """MO-01, 07; MT-07, 11."""
    stage, core = own_stage, own_stage.core
    exchange, ordinary = stage.new_phone(), stage.new_phone()
    stage.start(security={"privileged_senders": [exchange.private_identity], "private_networks": ["firm.example"]})

    def send(phone, headers):
        request = phone.originate("MESSAGE").set("P-Preferred-Identity", f"<{phone.identity}>")
        arrived = pass_standalone(phone, filled(request, headers=headers), core)
        return {name: arrived[name] for name in (*CLAIMS, "P-Served-User", "P-Preferred-Identity") if name in arrived}

    own = f"<{exchange.identity}>"
    assert send(stage.enrol(exchange), CLAIMS) == {**CLAIMS, "P-Served-User": own}
    assert send(exchange, {"P-Private-Network-Indication": "rival.example"}) == {
        "P-Asserted-Identity": own, "P-Served-User": own}
    assert send(stage.enrol(ordinary), CLAIMS) == {"P-Asserted-Identity": f"<{ordinary.identity}>"}

    call = Call(exchange, core, "terminating")
    call.dial(sdp(audio()))
    call.asserted = [CLAIMS["P-Asserted-Identity"]]
    headers = {"P-Asserted-Identity": call.asserted[0], "P-Early-Media": "sendonly"}
    assert call.answer(call.arrived, 183, sdp(audio()), headers)["P-Early-Media"] == "sendonly"


@pytest.mark.configured(security={"provide_access_info": True, "cellular_networks": ["192.0.2.0/24"]})
def test_the_network_describes_the_access(stage):
    """MO-01. The phone's own description stays, unless it poses as the network's."""
    own, provided = "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010000001", "3GPP-E-UTRAN;network-provided"
    phone = stage.enrol(headers={"P-Access-Network-Info": own})
    assert phone.registered.values("P-Access-Network-Info") == [own, provided]
    request = phone.originate("MESSAGE").set("P-Access-Network-Info", "IEEE-802.11;network-provided")
    assert pass_standalone(phone, request, stage.core).values("P-Access-Network-Info") == [provided]
    stage.counted(core_header_from_ue=1)


@pytest.mark.configured(routing={"ibcf": ["sip:exit@198.51.100.3"]}, reg_event={"subscribe": True})
def test_everything_leaves_by_the_ibcf(stage):
    """MO-09; 5.2.2.1 step 5; 5.2.3 step 2."""
    ibcf = stage.peer(3)
    phone = stage.enrol(at=ibcf, grant={"Service-Route": stage.core.service_route})
    assert phone.registered.values("Route") == [IBCF]
    Notifier(ibcf).notify(registration(phone.identity, phone))
    call = Call(phone, ibcf)
    call.routes = [IBCF, stage.core.service_route]
    call.connect().hang_up()


@pytest.mark.configured(routing={"ibcf": ["sip:exit@198.51.100.3"], "atcf": ["sip:atcf@198.51.100.4"]})
@pytest.mark.parametrize("announced", [True, False])
def test_calls_go_through_an_atcf_that_announced_itself(stage, announced):
    """MO-09."""
    ibcf, atcf = stage.peer(3), stage.peer(4)
    capability = {"Feature-Caps": '*;+g.3gpp.atcf="<tel:+15550188>"'} if announced else {}
    phone = stage.enrol(at=atcf, grant={"Service-Route": stage.core.service_route, **capability})
    assert phone.registered.values("Route") == [ATCF]
    call = Call(phone, atcf if announced else ibcf)
    call.routes = [ATCF if announced else IBCF, stage.core.service_route]
    call.connect().hang_up()


@pytest.mark.configured(routing={"pcscf_restoration": True})
def test_restoration_answers_for_a_lost_phone_with_404(stage):
    """MT-10."""
    phone = stage.enrol()
    request = stage.core.terminate("MESSAGE", phone.identity).set("Restoration-Info", 'IMSI="001010000000001"')
    assert "Restoration-Info" not in pass_standalone(stage.core, request, phone)
    stage.refresh(phone, granted=0)
    refused(stage.core, stage.core.terminate("INVITE", phone.identity), 404)
    stage.counted(flow_gone=1)


@pytest.mark.configured(timers={"wired_t1_ms": 50})
def test_a_silent_scscf_makes_the_phone_register_anew(stage):
    """MO-17."""
    phone = stage.enrol(grant={"Service-Route": stage.peer(3).service_route})
    for method in "INVITE", "MESSAGE":
        request = phone.send(phone.originate(method))
        if method == "INVITE":
            expect_response(phone, request, 100)
        response = expect_failure(phone, request, 504)
        assert alternative_service(response) == {"type": "restoration", "action": "initial-registration"}
        assert response["P-Asserted-Identity"] == phone.registered["Path"]
    stage.refresh(phone)
    Call(phone, stage.core).connect().hang_up()
    stage.counted(core_timeout=2)
