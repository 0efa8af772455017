"""What a phone must not get away with. Each attempt is counted by name, and reaches neither the core nor a phone."""

import socket

import pytest

from lab import calls
from lab.calls import pass_message
from lab.network import CORE, PCSCF_ACCESS, PCSCF_CORE, PHONE
from lab.packets import family_of, tampered, udp_packet
from lab.sip import parameters

OTHER_PHONE = "192.0.2.11"


def nothing_got_through(lab, phone, **refusals):
    """Once the refusals are counted, an honest request each way is the next thing that the core and the phone see."""
    lab.daemon.expect_refusals(**refusals)
    pass_message(phone, phone.originate("MESSAGE"), lab.core)
    pass_message(lab.core, lab.core.terminate("MESSAGE", phone.identity), phone)
    lab.daemon.expect_refusals(**refusals)


@pytest.fixture
def running(lab):
    return lab.wire().start()


@pytest.mark.parametrize("family", [4, 6])
def test_clear_text_from_an_ipsec_phone_is_dropped(running, family):
    """SA-05, 28. Not even a socket that listens on a protected port hears it."""
    phone = running.registered_phone(PHONE[family])
    ue, pcscf = phone.sa_set.ue, phone.sa_set.pcscf
    listener = running.node.socket(family_of(phone.address), socket.SOCK_DGRAM)
    listener.bind(("", pcscf.port_s))
    for ours, theirs in (5060, 5060), (ue.port_c, 5060), (ue.port_c, pcscf.port_s), (ue.port_s, pcscf.port_c):
        phone.sender.send(udp_packet((phone.address, ours), (phone.pcscf, theirs), phone.originate("INVITE")))
    nothing_got_through(running, phone, clear_from_ipsec_ue=2, clear_on_protected_port=2)
    with pytest.raises(BlockingIOError):
        listener.recv(1, socket.MSG_DONTWAIT)


def test_an_unregistered_phone_is_ignored(running):
    """MO-03."""
    phone, stranger = running.registered_phone(), running.phone(OTHER_PHONE)
    stranger.send(stranger.new_request("INVITE", "sip:remote@home.example", phone.identity, "sip:remote@home.example"))
    nothing_got_through(running, phone, unregistered_source=1)
    running.register(stranger)


@pytest.mark.parametrize("family", [4, 6])
def test_a_replayed_packet_is_dropped(running, family):
    """SA-22, 23."""
    phone = running.registered_phone(PHONE[family])
    request = phone.originate("MESSAGE")
    held_back, packet = phone.seal(phone.originate("MESSAGE")), phone.seal(request)
    phone.sender.send(packet)
    running.core.send(running.core.request("MESSAGE").response(200))
    phone.response_to(request, 200)
    phone.sender.send(packet)
    nothing_got_through(running, phone, esp_replay=1)

    phone.outbound.seq_num += 100_000
    pass_message(phone, phone.originate("MESSAGE"), running.core)
    phone.sender.send(held_back)
    nothing_got_through(running, phone, esp_replay=2)


def test_a_tampered_packet_is_dropped_and_does_not_move_the_window(running):
    """SA-22, 23."""
    phone = running.registered_phone()
    packet = phone.seal(phone.originate("MESSAGE"))
    sequence, iv, text, icv = 24, 28, 200, -1
    for position in sequence, iv, text, icv:
        phone.sender.send(tampered(packet, position))
    nothing_got_through(running, phone, esp_bad_icv=4)


def test_an_sa_carries_only_its_own_ports_and_address(running):
    """SA-25."""
    phone, other = running.registered_phone(), running.registered_phone(OTHER_PHONE)
    for ports in ({"source_port": phone.sa_set.ue.port_s}, {"destination_port": phone.sa_set.pcscf.port_c},
                  {"destination_port": 5060}):
        phone.sender.send(phone.seal(phone.originate("MESSAGE"), **ports))
    sa = phone.sa_set.outbound[0]
    as_other = udp_packet((other.address, sa.source_port), (phone.pcscf, sa.destination_port),
                          other.originate("MESSAGE"))
    phone.sender.send(phone.outbound.encrypt(as_other))
    nothing_got_through(running, phone, esp_wrong_ports=3, esp_wrong_address=1)


def test_a_forged_integrity_protected_is_replaced(running):
    """REG-06, 09. The core hears "no"; and if it accepts all the same, the phone is still not registered."""
    phone = running.phone()
    for claim in '"yes"', "auth-done":
        request = phone.register_request()
        phone.send(request.set("Authorization", f"{request['Authorization']}, Integrity-Protected={claim}"))
        arrived = running.core.request("REGISTER")
        assert arrived["Authorization"].lower().count("integrity-protected") == 1
        assert parameters(arrived["Authorization"])["integrity-protected"] == "no"
        running.core.send(arrived.response(200).set("Contact", f"{arrived['Contact']};expires=600"))
        phone.response_to(request, 403)
    running.daemon.expect_refusals(integrity_protected_forged=2, register_unauthenticated=2)
    running.daemon.expect(ues=0, registrations=0)


def test_a_changed_security_verify_or_client_is_refused(running):
    """REG-11, SA-11."""
    phone = running.phone()
    running.challenge(phone)
    server, spi = phone.security_server, phone.sa_set.pcscf.spi_c
    changes = [server.rsplit(",", 1)[0], server.replace("aes-cbc", "null"), server.replace(str(spi), str(spi ^ 1))]
    for changed in changes:
        phone.response_to(phone.send(phone.register_request().set("Security-Verify", changed)), 494)
    phone.response_to(phone.send(phone.register_request().set("Security-Verify")), 494)
    client = phone.offer._replace(spi_c=99999).security_client()
    phone.response_to(phone.send(phone.register_request().set("Security-Client", client)), 494)

    running.authenticate(phone)
    phone.response_to(phone.send(phone.originate("MESSAGE").set("Security-Verify", changes[0])), 494)
    nothing_got_through(running, phone, sec_agree_verify_mismatch=5, sec_agree_client_mismatch=1)


def test_temporary_sas_carry_nothing_but_register(running):
    """SA-29."""
    phone = running.phone()
    running.challenge(phone)
    for method in "INVITE", "MESSAGE", "SUBSCRIBE", "OPTIONS":
        phone.send(phone.originate(method))
    phone.send(phone.originate("MESSAGE").response(200).set("Via", f"SIP/2.0/UDP {phone.pcscf}:6100;branch=z9hG4bK1"))
    running.daemon.expect_refusals(sa_temporary_misused=5)
    running.authenticate(phone)
    nothing_got_through(running, phone, sa_temporary_misused=5)


def test_a_phone_cannot_use_anothers_identity(running):
    """REG-13; MO-01, 04, 06. A request that claims one goes on under the phone's own."""
    phone, victim = running.registered_phone(), running.registered_phone(OTHER_PHONE)
    request = phone.register_request()
    request.set("Authorization", request["Authorization"].replace(phone.private_identity, victim.private_identity))
    phone.response_to(phone.send(request.set("To", f"<{victim.identity}>")), 403)

    for header in "P-Preferred-Identity", "P-Asserted-Identity":
        arrived = pass_message(phone, phone.originate("MESSAGE").set(header, f"<{victim.identity}>"), running.core)
        assert arrived["P-Asserted-Identity"] == f"<{phone.identity}>"
        assert victim.identity not in str(arrived)
    nothing_got_through(running, phone, register_foreign_identity=1, foreign_identity=2, core_header_from_ue=1)


def test_headers_of_the_network_are_removed_from_a_phones_request(running):
    """MO-01, 02, 07."""
    phone = running.registered_phone()
    request = phone.originate("MESSAGE").set("P-Charging-Vector", "icid-value=forged")
    request.set("P-Served-User", "<sip:forged@home.example>").set("Path", "<sip:forged@home.example;lr>")
    request.set("P-Charging-Function-Addresses", "ccf=forged").set("Record-Route", "<sip:forged@home.example;lr>")
    request.set("P-Access-Network-Info", "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=forged;network-provided")
    assert "forged" not in str(pass_message(phone, request, running.core))
    running.daemon.expect_refusals(core_header_from_ue=1)


def test_a_phone_cannot_choose_its_route(running):
    """MO-08, MT-01."""
    phone, victim = running.registered_phone(), running.registered_phone(OTHER_PHONE)
    request = phone.originate("MESSAGE").set("Route", phone.pcscf_route, f"<sip:gateway@{CORE[4]};lr>")
    phone.response_to(phone.send(request), 400)
    contact, path = running.core.bindings[victim.identity]
    for routes in [path], [phone.pcscf_route, path]:
        phone.response_to(phone.send(phone.originate("MESSAGE", contact).set("Route", *routes)), 403)
    nothing_got_through(running, victim, foreign_route=1, core_route_from_ue=2)


def test_a_phone_cannot_act_in_anothers_dialog(running):
    """MO-14."""
    phone, victim = running.registered_phone(), running.registered_phone(OTHER_PHONE)
    dialog, _ = calls.connect(victim, victim.originate("INVITE"), running.core)
    bye = dialog.new_request("BYE").set("Via", phone.via()).set("Security-Verify", phone.security_server)
    phone.response_to(phone.send(bye), 403)
    nothing_got_through(running, victim, foreign_dialog=1)
    calls.hang_up(dialog, running.core)


def pose_as_core(lab, phone, victim, source):
    """Sends the core address what the core would send: a request with the victim's true Path."""
    request = lab.core.terminate("MESSAGE", victim.identity).set("P-Asserted-Identity", "<sip:bank@home.example>")
    request.set("Via", f"SIP/2.0/UDP {source}:5070;branch=z9hG4bK{request['Call-ID']}")
    phone.sender.send(udp_packet((source, 5070), (PCSCF_CORE[4], 5060), request))


@pytest.mark.parametrize("ports", ["two ports", "two VLANs"])
def test_the_core_address_is_deaf_on_the_access_side(lab, ports):
    """MT-01. Even to the core's own source address."""
    if ports == "two ports":
        lab.wire().start()
    else:
        lab.wire_trunk(10, 20).start(access={"device": "both0", "vlan": 10}, core={"device": "both0", "vlan": 20})
    phone, victim = lab.registered_phone(), lab.registered_phone(OTHER_PHONE)
    lab.access.run(f"ip route add {PCSCF_CORE[4]} via {PCSCF_ACCESS[4]}")
    for source in phone.address, CORE[4]:
        pose_as_core(lab, phone, victim, source)
    nothing_got_through(lab, victim, ip_wrong_side=2)


def test_on_one_untagged_port_a_phones_address_has_no_core_privileges(lab):
    """MT-01. Here only the source address tells the sides apart."""
    lab.wire_one_port().start(access={"device": "both0"}, core={"device": "both0"})
    phone, victim = lab.registered_phone(), lab.registered_phone(OTHER_PHONE)
    for source in phone.address, PCSCF_CORE[4], PCSCF_ACCESS[4]:
        pose_as_core(lab, phone, victim, source)
    nothing_got_through(lab, victim, untrusted_core_source=1, ip_own_source=2)


def test_a_forged_path_token_is_refused(running):
    """MT-02."""
    phone, core = running.registered_phone(), running.core
    request = core.terminate("MESSAGE", phone.identity)
    token, rest = request["Route"].split("@")
    request.set("Route", f"{token[:-3]}{'1' if token[-3] == '0' else '0'}{token[-2:]}@{rest}")
    core.response_to(core.send(request), 403)
    nothing_got_through(running, phone, flow_token_forged=1)
