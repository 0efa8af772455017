"""The access security schemes without IPsec."""

import ssl

import pytest

from lab import calls
from lab.calls import pass_message
from lab.certificate import make_certificate
from lab.network import PHONE
from lab.sip import parameters

OTHER_PHONE = "192.0.2.11"


def protection(register):
    return parameters(register["Authorization"]).get("integrity-protected")


def refresh(lab, phone):
    request = phone.send(phone.register_request())
    arrived = lab.core.grant(lab.core.request("REGISTER"))
    phone.take_grant(phone.response_to(request, 200))
    return arrived


def start_with_tls(lab, version, **keys):
    """Returns a client's context that speaks only `version` and trusts only pcscfd's certificate."""
    files = make_certificate(lab.folder)
    lab.wire().start(security={"schemes": ["ims-aka", "tls"]}, tls={**files, **keys})
    context = ssl.create_default_context(cafile=files["certificate"])
    context.minimum_version = context.maximum_version = version
    return context


def test_digest_binds_an_identity_to_its_address_and_port(lab):
    """REG-16, 17."""
    phone = lab.wire().start(security={"schemes": ["digest"]}).plain_phone()
    registers = *lab.register_with_password(phone), refresh(lab, phone)
    assert list(map(protection, registers)) == [None, "ip-assoc-pending", "ip-assoc-yes"]
    phone.sockets.udp(5062).sendto(bytes(phone.originate("MESSAGE")), phone.server)
    lab.daemon.expect_refusals(unregistered_source=1)
    assert pass_message(phone, phone.originate("MESSAGE"), lab.core)["P-Asserted-Identity"] == f"<{phone.identity}>"
    calls.call_both_ways(phone, lab.core)
    lab.daemon.expect_refusals(unregistered_source=1)


@pytest.mark.parametrize("agrees", [False, True], ids=["at once", "by sec-agree"])
@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3], ids=lambda version: version.name)
def test_digest_in_tls_binds_an_identity_to_its_session(lab, version, agrees):
    """REG-19, 20."""
    context = start_with_tls(lab, version)
    phone = lab.plain_phone(PHONE[6 if agrees else 4], transport="UDP" if agrees else "TLS", tls=context, agrees=agrees)
    registers = *lab.register_with_password(phone), refresh(lab, phone)
    assert list(map(protection, registers)) == [None, "tls-pending", "tls-yes"]
    assert phone.connection.socket.version() == version.name.replace("_", ".")
    calls.call_both_ways(phone, lab.core, padding=20_000)

    second_session = phone.sockets.connect(phone.server, wrap=phone.start_tls)
    second_session.send(phone.originate("MESSAGE"))
    lab.daemon.expect_refusals(unregistered_source=1)
    phone.connection.socket.unwrap()
    lab.daemon.expect(tls_handshakes=2, calls_answered=2, register_flow_closed=1, registrations=0)


def test_a_tls_version_below_the_minimum_is_refused(lab):
    context = start_with_tls(lab, ssl.TLSVersion.TLSv1_2, min_version="1.3")
    phone = lab.plain_phone(transport="TLS", tls=context)
    with pytest.raises(ssl.SSLError, match="PROTOCOL_VERSION"):
        phone.send(phone.register_request())
    lab.daemon.expect_refusals(tls_handshake_failed=1)


def test_giba_shows_the_core_the_true_source_and_is_only_for_cellular_addresses(lab):
    """REG-03, 21."""
    lab.wire().start(security={"schemes": ["ims-aka", "giba"], "cellular_networks": [f"{PHONE[4]}/32"]})
    phone, outsider = lab.plain_phone(), lab.plain_phone(OTHER_PHONE)
    phone.credentials = outsider.credentials = None
    request = phone.register_request()
    phone.send(request.set("Via", f"{request['Via']};received={OTHER_PHONE}"))
    arrived = lab.core.grant(lab.core.request("REGISTER"))
    phone.take_grant(phone.response_to(request, 200))
    assert "Authorization" not in arrived and OTHER_PHONE not in str(arrived)
    assert parameters(arrived.values("Via")[1])["received"] == phone.address

    outsider.response_to(outsider.send(outsider.register_request()), 421)
    calls.call_both_ways(phone, lab.core)
    lab.daemon.expect_refusals(sec_agree_missing=1)


def test_nass_tells_the_core_the_configured_line_and_not_the_phones_claim(lab):
    """REG-03, 22."""
    lines = ["192.0.2.0/24 ADSL2+ elsewhere", "192.0.2.8/29 ADSL2+ dslam1 atm 3/7"]
    phone = lab.wire().start(security={"schemes": ["nass"], "lines": lines}).plain_phone()
    phone.credentials = None
    claim = 'ADSL2+;dsl-location="another line";network-provided'
    request = phone.send(phone.register_request().set("P-Access-Network-Info", claim))
    arrived = lab.core.grant(lab.core.request("REGISTER"))
    phone.take_grant(phone.response_to(request, 200))
    assert arrived["P-Access-Network-Info"] == 'ADSL2+;dsl-location="dslam1 atm 3/7";network-provided'
    calls.call_both_ways(phone, lab.core)
    lab.daemon.expect_refusals(core_header_from_ue=1)


@pytest.mark.parametrize("outbound", [True, False])
def test_a_registration_ends_with_its_connection_only_if_that_is_an_rfc_5626_flow(lab, outbound):
    """REG-24."""
    core = lab.wire().start(security={"schemes": ["digest"]}).core
    phone = lab.plain_phone(transport="TCP")
    phone.instance += ";reg-id=1"
    phone.sockets.listen(phone.port)
    _, registered = lab.register_with_password(phone, require=["outbound"] * outbound)
    assert ";ob" in registered["Path"]
    pass_message(core, core.terminate("MESSAGE", phone.identity), phone)
    assert phone.sockets.arrivals[-1].connection is phone.connection

    phone.sockets.close(phone.connection)
    lab.daemon.expect(tcp_connections=0, register_flow_closed=int(outbound), registrations=int(not outbound))
    request = core.terminate("MESSAGE", phone.identity)
    if outbound:
        core.response_to(core.send(request), 430)
    else:
        pass_message(core, request, phone)
        assert phone.sockets.arrivals[-1].port == phone.port
