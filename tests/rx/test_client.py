"""The daemon with a scripted PCRF as its peer."""

import contextlib
import signal
import threading

import pytest

from lab.diameter import COMMANDS, ERROR, PROXIABLE, REQUEST, RETRANSMITTED, RX, TGPP, Message, pack, raw_avp
from lab.network import CORE, PCSCF_CORE, add_addresses
from lab.pcrf import CHARGING, RELEASE, SUCCESS, Pcrf, charging, refusal, start_with_pcrf
from lab.waiting import PATIENCE, wait_for
from plain_call import PlainCall, audio

CALLS_ONLY = {"signalling_path": False, "wait_ms": 25000}
MEDIA = audio(50000, 41), audio(60000, 49)


@pytest.mark.parametrize("family", [4, 6])
def test_a_connection_from_its_cer_to_its_dpr(lab, family):
    pcrf = start_with_pcrf(lab.wire(), core_family=family)
    cer = pcrf.next("CER")
    assert (cer.flags, cer.application) == (REQUEST, 0)
    assert cer.avps == [
        ("Origin-Host", "pcscf.example"), ("Origin-Realm", "example"), ("Host-IP-Address", PCSCF_CORE[family]),
        ("Vendor-Id", 0), ("Product-Name", "pcscfd"), ("Supported-Vendor-Id", TGPP), ("Auth-Application-Id", RX),
        ("Vendor-Specific-Application-Id", [("Vendor-Id", TGPP), ("Auth-Application-Id", RX)]),
        ("Supported-Vendor-Id", 13019)]
    assert pcrf.ask(COMMANDS["DW"], pcrf.origin(), 0, REQUEST)["Result-Code"] == 2001
    pcrf.hang_up()
    pcrf.next("CER")
    lab.daemon.expect(rx_peers_up=1, rx_connections_lost=1, rx_connections_opened=2, rx_watchdogs_sent=3)
    wait_for(lambda: f"alarm peer_down raised for rx {pcrf.peer}" in lab.daemon.log(), "the alarm")
    lab.daemon.stop()
    assert pcrf.next("DPR")["Disconnect-Cause"] == 0


def test_we_connect_from_the_address_that_is_configured(lab):
    pcrf = start_with_pcrf(lab.wire(), core={"addresses": [f"{PCSCF_CORE[4]}/24", "198.51.100.7/24"]},
                           rx={"local_addresses": ["2001:db8:a::1", "198.51.100.7"]})
    assert pcrf.connection.getpeername()[0] == pcrf.next("CER")["Host-IP-Address"] == "198.51.100.7"


def test_a_peer_that_asks_and_never_reads_is_given_up(lab):
    pcrf = start_with_pcrf(lab.wire())
    echoed = ("Proxy-Info", [("Proxy-Host", "a"), ("Proxy-State", bytes(120_000))])
    request = Message(REQUEST, COMMANDS["DW"], 0, 1, 1, [*pcrf.origin(), echoed])
    stuck = threading.Event()
    pcrf.take = lambda data: stuck.wait(PATIENCE)
    with contextlib.suppress(OSError):
        for _ in range(500):
            pcrf.send(request)
    lab.daemon.expect(rx_connections_lost=1)
    stuck.set()
    wait_for(lambda: "it does not read what we send" in lab.daemon.log(), "the alarm")


def test_the_signalling_path_is_watched_on_each_shard(lab):
    pcrf = start_with_pcrf(lab.wire(), node={"shards": 2}, rx={"ip_domain": "north"})
    for phone in lab.phone_on_each_shard():
        aar = pcrf.next("AAR", lambda it: it["Subscription-Id"].get("Subscription-Id-Data") == phone.identity)
        assert aar["Media-Component-Description"] == [
            ("Media-Component-Number", 0), ("Media-Sub-Component", [("Flow-Number", 0), ("Flow-Usage", 2)]),
            ("Media-Type", 4), ("Flow-Status", 2)]
        assert (aar.all("Specific-Action"), aar["IP-Domain-Id"]) == ([2, 3, 4], "north")
        assert pcrf.abort(aar)["Result-Code"] == 2001
        assert pcrf.next("STR")["Session-Id"] == aar["Session-Id"]
        assert [message.name for message in pcrf.received[-2:]] == ["ASA", "STR"]
        lab.daemon.expect(rx_requests_pending=0, policy_requests_queued=0)
        assert pcrf.abort(aar)["Result-Code"] == 5002


def test_a_request_that_cannot_be_used_gets_its_error_and_the_connection_stays(lab):
    pcrf = start_with_pcrf(lab.wire())
    lab.registered_phone()
    session = pcrf.in_session(pcrf.next("AAR"))
    unknown, no_component = raw_avp(9999, 0xC0, b"?", TGPP), ("Flows", [("Flow-Number", 1)])
    for request, code, failed in (
            ((999, session), 3001, None),
            ((COMMANDS["RA"], session, 16777238), 3007, None),
            ((COMMANDS["RA"], session, RX, REQUEST | PROXIABLE | ERROR), 3008, None),
            ((COMMANDS["RA"], session[1:]), 5005, pack([("Session-Id", "")])),
            ((COMMANDS["AS"], [*session, unknown]), 5001, unknown),
            ((COMMANDS["RA"], [*session, ("Specific-Action", RELEASE), no_component]), 5014, pack([no_component])),
            ((COMMANDS["AS"], [*session, raw_avp(500, 0xC0, bytes(8), TGPP)[:-4]]), 5014, None),
            ((COMMANDS["AS"], [("Session-Id", "stranger"), *session[1:]]), 5002, None),
            ((COMMANDS["RA"], [*session, ("Specific-Action", 6), raw_avp(9999, 0x80, b"?", TGPP)]), 2001, None)):
        answer = pcrf.ask(*request)
        assert (answer["Result-Code"], answer["Failed-AVP"]) == (code, failed)
        assert answer.flags == PROXIABLE | ERROR * (code // 1000 == 3)
    lab.daemon.expect(rx_request_rejected=7, rx_notice_unknown_session=1, rx_connections_lost=0, rx_str_sent=0)
    pcrf.send(b"GET / HTTP/1.1\r\n\r\n")
    lab.daemon.expect(rx_stream_malformed=1, rx_connections_opened=2)


def test_what_the_pcrf_says_reaches_sip(lab):
    pcrf = start_with_pcrf(lab.wire(), policy=CALLS_ONLY)
    phone = lab.registered_phone()
    pcrf.script = lambda request: [*SUCCESS, *charging("192.0.2.99", b"\x01\x02\xab\xcd")]
    call = PlainCall(phone, lab.core).connect()
    aar = pcrf.next("AAR")
    vector = call.update(*MEDIA)["P-Charging-Vector"].lower()
    assert "pdngw=192.0.2.99" in vector and "ecid=0102abcd;flow-id=({1,1},{1,2})" in vector
    pcrf.script = pcrf.grant
    assert pcrf.notify(aar, CHARGING, *charging("192.0.2.99", b"\0\0\0\7"))["Result-Code"] == 2001
    assert "ecid=00000007" in call.update(*MEDIA)["P-Charging-Vector"]
    pcrf.notify(aar, RELEASE, ("RAN-NAS-Release-Cause", b"\x10\x15"), components=[1])
    assert call.take_release()["Reason"] == "S1AP-RNL;cause=21"
    pcrf.expect_no_sessions()

    pcrf.script = lambda request: refusal(5063, ("Acceptable-Service-Info", [("Max-Requested-Bandwidth-DL", 24000)]))
    call = PlainCall(phone, lab.core).dial(*MEDIA).respond(183, *MEDIA)
    assert "b=AS:24\r\n" in phone.response_to(call.invite, 488).body
    lab.daemon.expect(rx_refused=1)


def test_a_pending_request_moves_to_the_second_pcrf_when_the_first_dies(lab):
    add_addresses(lab.wire().home, lab.home_device, CORE[4])
    first, second = Pcrf(lab.home), Pcrf(lab.home, port=3869, host="second.example")
    lab.start(rx={"realm": "example", "peers": [first.peer, second.peer], "timeout_ms": 25000}, policy=CALLS_ONLY)
    lab.daemon.expect(rx_peers_up=2)
    first.script = lambda request: None
    call = PlainCall(lab.registered_phone(), lab.core).dial(*MEDIA).respond(200, *MEDIA)
    original = first.next("AAR")
    first.die()
    repeated = second.next("AAR")
    assert (repeated.flags, repeated.end_to_end) == (original.flags | RETRANSMITTED, original.end_to_end)
    assert repeated.avps == original.avps
    call.acknowledge()
    # The session stays where it is, though the first is preferred.
    first = Pcrf(lab.home)
    lab.daemon.expect(rx_peers_up=2, rx_failovers=1)
    call.hang_up()
    assert second.next("STR")["Destination-Host"] == "second.example"
    assert not [message for message in first.received if message["Session-Id"]]


def test_a_session_outlives_a_restart_under_another_name_and_number_of_shards(lab):
    pcrf = start_with_pcrf(lab.wire(), policy=CALLS_ONLY)
    call = PlainCall(lab.registered_phone(), lab.core).connect()
    aar = pcrf.next("AAR")
    rx = {"realm": "example", "peers": [pcrf.peer], "origin_host": "second.example", "timeout_ms": 25000}
    lab.restart(call.phone, manner=signal.SIGTERM, node={"shards": 2}, rx=rx, policy=CALLS_ONLY)
    lab.daemon.expect(rx_peers_up=1)
    assert pcrf.abort(aar)["Result-Code"] == 2001
    call.take_release()
    end = pcrf.next("STR")
    assert (end["Session-Id"], end["Origin-Host"]) == (aar["Session-Id"], "second.example")
    assert not [message for message in pcrf.received if message["Origin-State-Id"] is not None]


def test_restoration_names_the_imsi_and_opens_no_session(lab):
    pcrf = start_with_pcrf(lab.wire(), rx={"apn": "ims"}, routing={"pcscf_restoration": True}, policy=CALLS_ONLY)
    phone = lab.registered_phone()
    request = phone.send(phone.register_request(0))
    lab.core.accept(0)
    phone.response_to(request, 200)
    request = lab.core.terminate("MESSAGE", phone.identity).set("Restoration-Info", 'IMSI="001010000000001"')
    lab.core.response_to(lab.core.send(request), 404)
    aar = pcrf.next("AAR")
    assert (aar["Rx-Request-Type"], aar["Auth-Session-State"], aar["Called-Station-Id"]) == (2, 1, "ims")
    assert aar["Subscription-Id"] == [("Subscription-Id-Type", 1), ("Subscription-Id-Data", "001010000000001")]
    assert not aar.all("Specific-Action") and not aar.all("Media-Component-Description")


def test_the_pcrf_names_an_emergency_caller_without_credentials(lab):
    pcrf = start_with_pcrf(lab.wire(), emergency={"next_hops": [f"sip:ecscf@{CORE[4]}"]},
                           routing={"home_domains": ["home.example"]},
                           security={"schemes": ["ims-aka", "giba"], "cellular_networks": ["192.0.2.0/24"]})
    identities = [("Subscription-Id", [("Subscription-Id-Type", kind), ("Subscription-Id-Data", digits)])
                  for kind, digits in ((1, "001020000000001"), (0, "15550142"))]
    device = [("User-Equipment-Info-Type", 0), ("User-Equipment-Info-Value", b"3500000000000101")]
    pcrf.script = lambda request: [*SUCCESS, *identities, ("User-Equipment-Info", device)]
    phone, domain = lab.plain_phone(), "ims.mnc002.mcc001.3gppnetwork.org"
    request = phone.new_request("REGISTER", f"sip:{domain}", *[f"sip:001020000000001@{domain}"] * 2)
    request.set("Contact", f"<sip:user@{phone.sent_by};sos>;+sip.instance={phone.instance}").set("Expires", 600)
    assert "<tel:+15550142>" in phone.response_to(phone.send(request), 200).values("P-Associated-URI")
    aar = pcrf.next("AAR")
    assert (aar["AF-Requested-Data"], aar["Service-URN"]) == (1, "sos")
    assert aar["Framed-IP-Address"] == bytes([192, 0, 2, 10])
    assert pcrf.next("STR")["Session-Id"] == aar["Session-Id"]
