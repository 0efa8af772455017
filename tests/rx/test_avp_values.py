"""From SDP to the bytes at the PCRF (TS 29.213 6.2). The phone receives on ports 5xxxx, and the far end on 6xxxx."""

import contextlib
import ipaddress

import pytest

from lab.diameter import RX, TGPP
from lab.network import PHONE, Lab
from lab.pcrf import start_with_pcrf
from lab.sip import parameters
from plain_call import PlainCall, audio, video

both_roles = pytest.mark.parametrize("originating", [True, False], ids=["originating", "terminating"])
AUDIO, VIDEO = 0, 1
UPLINK, DOWNLINK, ENABLED, DISABLED, REMOVED = range(5)
RULES = {4: ("permit in 17 from 192.0.2.10 to 203.0.113.7 {}", "permit out 17 from 203.0.113.7 to 192.0.2.10 {}"),
         6: ("permit in 17 from 2001:db8:a::/64 to 2001:db8:f::7 {}",
             "permit out 17 from 2001:db8:f::/64 to 2001:db8:a::10 {}")}
OURS, THEIRS = audio(50000, 41), audio(60000, 49)


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    with contextlib.closing(Lab(tmp_path_factory.mktemp("avps"))) as lab:
        lab.pcrf = start_with_pcrf(lab.wire(),
                                   policy={"signalling_path": False, "early_gates": "open", "wait_ms": 25000},
                                   emergency={"next_hops": ["sip:ecscf@198.51.100.2"]})
        lab.phones = {family: lab.registered_phone(PHONE[family]) for family in (4, 6)}
        yield lab
        lab.pcrf.expect_no_sessions()


def flow(number, up_port, down_port, family=4, rtcp=False):
    rules = [("Flow-Description", rule.format(port)) for rule, port in zip(RULES[family], (up_port, down_port))]
    return [("Flow-Number", number), *rules, *[("Flow-Status", ENABLED)] * rtcp, ("Flow-Usage", int(rtcp))]


def pair(up_port=60000, down_port=50000, family=4):
    return [flow(1, up_port, down_port, family), flow(2, up_port + 1, down_port + 1, family, rtcp=True)]


def component(flows, number=1, kind=AUDIO, up=49000, down=41000, status=ENABLED, rtcp_shares=()):
    return [("Media-Component-Number", number), *(("Media-Sub-Component", each) for each in flows),
            ("Media-Type", kind), ("Max-Requested-Bandwidth-UL", up), ("Max-Requested-Bandwidth-DL", down),
            ("Flow-Status", status), *zip(("RS-Bandwidth", "RR-Bandwidth"), rtcp_shares)]


def media_of(aar):
    return [[avp for avp in each if avp[0] != "Codec-Data"] for each in aar.all("Media-Component-Description")]


SHARES, MUX = ("b=RS:600", "b=RR:2000"), "a=rtcp-mux"
WITH_VIDEO = [component(pair()), component(pair(60010, 50010), 2, VIDEO, 512000, 384000)]
# The family, the phone's media, the far end's, and the components.
CASES = {
    "audio": (4, OURS, THEIRS, [component(pair())]),
    "ipv6": (6, OURS, THEIRS, [component(pair(family=6))]),
    "rtcp shares": (4, audio(50000, 41, *SHARES), audio(60000, 49, *SHARES),
                    [component(pair(), rtcp_shares=(600, 2000))]),
    "rtcp ports": (4, audio(50000, 41, "a=rtcp:50100"), audio(60000, 49, "a=rtcp:60100"),
                   [component([flow(1, 60000, 50000), flow(2, 60100, 50100, rtcp=True)])]),
    "video": (4, OURS + video(50010, 384), THEIRS + video(60010, 512), WITH_VIDEO),
    "phone only sends": (4, [*OURS, "a=sendonly"], [*THEIRS, "a=recvonly"], [component(pair(), status=UPLINK)]),
    "phone only receives": (4, [*OURS, "a=recvonly"], [*THEIRS, "a=sendonly"], [component(pair(), status=DOWNLINK)]),
    "inactive": (4, [*OURS, "a=inactive"], [*THEIRS, "a=inactive"], [component(pair(), status=DISABLED)]),
    "rtcp-mux": (4, [*OURS, MUX], [*THEIRS, MUX], [component([flow(1, 60000, 50000)], up=51450, down=43050)]),
    "rtcp-mux with shares": (6, audio(50000, 41, *SHARES, MUX), audio(60000, 49, *SHARES, MUX),
                             [component([flow(1, 60000, 50000, 6)], up=51600, down=43600, rtcp_shares=(600, 2000))]),
    "rtcp-mux at one end": (4, [*OURS, MUX], THEIRS, [component(pair())]),
}


@both_roles
@pytest.mark.parametrize("name", CASES)
def test_the_components_of_a_call(stage, name, originating):
    family, ours, theirs, components = CASES[name]
    PlainCall(stage.phones[family], stage.core, originating).connect(ours, theirs).hang_up()
    aar, _ = stage.pcrf.next("AAR"), stage.pcrf.next("STR")
    assert media_of(aar) == components
    address = ipaddress.ip_address(PHONE[family]).packed
    assert (aar["Framed-IP-Address"], aar["Framed-IPv6-Prefix"]) == {4: (address, None),
                                                                     6: (None, b"\0\x80" + address)}[family]


@both_roles
def test_the_whole_first_aar_and_the_str(stage, originating):
    call = PlainCall(stage.phones[4], stage.core, originating).connect()
    call.hang_up()
    aar, end = stage.pcrf.next("AAR"), stage.pcrf.next("STR")
    icid = parameters((call.arrived if originating else call.invite)["P-Charging-Vector"])["icid-value"]
    codecs = [f"{side}\n{role}\nm=audio {port} RTP/AVP 96\na=rtpmap:96 AMR-WB/16000\n" for role, (side, port) in zip(
        ("offer", "answer"), [("uplink", 50000), ("downlink", 60000)][::1 if originating else -1])]
    head = [("Session-Id", aar["Session-Id"]), ("Auth-Application-Id", RX), ("Origin-Host", "pcscf.example"),
            ("Origin-Realm", "example"), ("Destination-Realm", "example")]
    assert (aar.flags, aar.application, end.flags, end.application) == (0xC0, RX, 0xC0, RX)
    assert aar.avps == [
        *head, ("Media-Component-Description", [*component(pair()), *(("Codec-Data", text) for text in codecs)]),
        ("Service-Info-Status", 0), ("AF-Charging-Identifier", icid),
        *(("Specific-Action", action) for action in (1, 2, 3, 4, 9)),
        *(("Supported-Features", [("Vendor-Id", TGPP), ("Feature-List-ID", number), ("Feature-List", bits)])
          for number, bits in ((1, 0x217), (2, 1))),
        ("Subscription-Id", [("Subscription-Id-Type", 2), ("Subscription-Id-Data", call.phone.identity)]),
        ("Framed-IP-Address", bytes([192, 0, 2, 10])), ("Rx-Request-Type", 0)]
    assert end.avps == [*head, ("Destination-Host", "pcrf.example"), ("Termination-Cause", 1)]


@both_roles
def test_hold_and_video_update_the_one_session(stage, originating):
    call = PlainCall(stage.phones[4], stage.core, originating).connect()
    session = stage.pcrf.next("AAR")["Session-Id"]
    gone = [("Media-Component-Number", 2), ("Media-Type", VIDEO), ("Flow-Status", REMOVED)]
    for ours, theirs, components in (
            ([*OURS, "a=sendonly"], [*THEIRS, "a=recvonly"], [component(pair(), status=UPLINK)]),
            (OURS, THEIRS, [component(pair())]),
            (OURS + video(50010, 384), THEIRS + video(60010, 512), WITH_VIDEO),
            (OURS + video(0, 384), THEIRS + video(0, 512), [component(pair()), gone])):
        call.update(ours, theirs)
        aar = stage.pcrf.next("AAR")
        assert media_of(aar) == components
        assert (aar["Session-Id"], aar["Rx-Request-Type"], aar["Destination-Host"]) == (session, 1, "pcrf.example")
        assert aar["Framed-IP-Address"] and not aar.all("Specific-Action")
    call.hang_up()
    assert stage.pcrf.next("STR")["Session-Id"] == session


@both_roles
def test_a_forked_call_names_each_dialog_and_then_the_winner(stage, originating):
    call = PlainCall(stage.phones[4], stage.core, originating).dial(OURS, THEIRS)
    second = (OURS, audio(60020, 49)) if originating else (audio(50020, 41), THEIRS)
    for tag, media in ("first", (OURS, THEIRS)), ("second", second):
        call.respond(183, *media, tag).caller.response_to(call.invite, 183)
    call.respond(200, tag="first").acknowledge().hang_up()
    aars = [stage.pcrf.next("AAR") for _ in range(3)]
    assert {aar["Session-Id"] for aar in aars} == {stage.pcrf.next("STR")["Session-Id"]}
    assert [(aar["SIP-Forking-Indication"], media_of(aar)) for aar in aars] == [
        (None, [component(pair())]), (1, [component(pair(60020, 50000) if originating else pair(60000, 50020))]),
        (None, [component(pair())])]


def test_a_priority_call_is_put_to_the_pcrf_with_its_offer(stage):
    call = PlainCall(stage.phones[4], stage.core, originating=False)
    call.invite.set("Resource-Priority", "wps.0").set("P-Asserted-Service", "urn:urn-7:3gpp-service.ims.icsi.mmtel")
    call.connect().hang_up()
    offer, answer, _ = stage.pcrf.next("AAR"), stage.pcrf.next("AAR"), stage.pcrf.next("STR")
    assert (offer["Service-Info-Status"], answer["Service-Info-Status"]) == (1, 0)
    for aar in offer, answer:
        assert (aar["MPS-Identifier"], aar["Reservation-Priority"]) == ("MPS", 15)
        assert aar["AF-Application-Identifier"] == "urn:urn-7:3gpp-service.ims.icsi.mmtel"


def test_an_emergency_call_names_its_service(stage):
    PlainCall(stage.phones[4], stage.core, target="urn:service:sos.police").connect().hang_up()
    aar, _ = stage.pcrf.next("AAR"), stage.pcrf.next("STR")
    assert (aar["Service-URN"], aar["MPS-Identifier"]) == ("sos.police", None)
