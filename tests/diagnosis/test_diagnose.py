"""Each cause that `diagnose` names is provoked, and is gone once the UE has recovered."""

from socket import IPPROTO_TCP

from scapy.layers.inet import TCP

from lab import calls
from lab.core import DOMAIN
from lab.packets import association, finished, fragments_of, ip_header, tampered, udp_packet
from lab.pcrf import refusal, start_with_pcrf
from operator_tools import expect_cause, failure, findings


def start_again(lab, phone):
    """As after flight mode."""
    phone.sa_set, phone.port = None, 5060
    phone.credentials.update(nonce="", response="")
    lab.register(phone)


def call_out(lab, phone):
    calls.call(phone, phone.originate("INVITE"), lab.core)


def fail_call(caller, invite, callee, status, reason):
    caller.send(invite)
    callee.send(failure(callee.request("INVITE"), status, reason))
    callee.request("ACK")
    caller.response_to(invite, 100)
    acknowledge(caller, invite, caller.response_to(invite, status))


def acknowledge(caller, invite, response):
    invite.start, invite.body = invite.start.replace("INVITE", "ACK"), ""
    caller.send(invite.set("CSeq", f"{invite.sequence} ACK").set("To", response["To"]))


def test_a_stranger_was_never_heard_from_and_a_working_phone_is_well(lab):
    phone = lab.wire().start(node={"shards": 2}).phone()
    for name in phone.address, phone.identity, "+15555550101":
        assert expect_cause(lab, name, "never_heard")["evidence"] == []
    lab.register(phone)
    calls.call_both_ways(phone, lab.core)
    fail_call(phone, phone.originate("INVITE"), lab.core, 486, "Busy Here")
    for name in phone.address, phone.identity, phone.private_identity:
        finding = expect_cause(lab, name, "well")
        assert (finding["address"], finding["registered"]) == (phone.address, True)
    assert "All is well" in lab.daemon.ask(f"diagnose {phone.address}")


def test_icv_failures_after_a_challenge_mean_wrong_keys(lab):
    phone = lab.wire().start().phone()
    lab.challenge(phone)
    wrong = phone.sa_set._replace(integrity_key=bytes(20))
    phone.outbound = association(wrong, wrong.outbound[0])
    for _ in range(3):
        phone.send(phone.register_request())
    lab.daemon.expect(esp_bad_icv=3)
    finding = expect_cause(lab, phone.identity, "wrong_keys", "esp_bad_icv")
    assert not finding["registered"] and finding["evidence"][-1]["times"] == 3
    start_again(lab, phone)
    expect_cause(lab, phone.identity, "well")


def test_silence_after_a_challenge_is_explained_when_the_ue_is_gone(lab):
    lab.wire().start(timers={"await_auth_s": 1})
    mute, deaf, plain = lab.phone(), lab.phone("192.0.2.11"), lab.plain_phone("192.0.2.12")
    lab.challenge(mute)
    request = deaf.send(deaf.register_request())
    lab.core.challenge()
    deaf.response_to(request, 401)
    deaf.send(deaf.send(request))
    plain.send(plain.register_request())
    plain.receive()
    lab.daemon.expect(sa_challenge_unanswered=2, ues=0)
    assert "IP protocol 50" in expect_cause(lab, mute.private_identity, "no_esp")["check"]
    expect_cause(lab, deaf.address, "challenge_lost")
    finding = expect_cause(lab, plain.identity, "own_refusal", "sec_agree_missing")
    assert "REGISTERs that do not require sec-agree" in finding["why"]


def test_a_connection_in_esp_that_brings_no_register_is_not_taken_for_missing_esp(lab):
    phone = lab.wire().start().phone()
    lab.challenge(phone)
    sa = phone.sa_set.outbound[0]
    syn = ip_header(phone.address, phone.pcscf, IPPROTO_TCP) / TCP(sport=sa.source_port, dport=sa.destination_port)
    phone.sender.send(phone.outbound.encrypt(finished(syn)))
    assert "MTU" in expect_cause(lab, phone.identity, "challenge_unanswered")["check"]


def test_a_phone_that_does_not_answer_until_it_is_heard_again(lab):
    phone = lab.wire().start(timers={"wired_t1_ms": 60}).registered_phone()
    lab.core.send(lab.core.terminate("MESSAGE", phone.identity))
    phone.request("MESSAGE")
    expect_cause(lab, phone.identity, "silent_ue")
    calls.pass_message(phone, phone.originate("MESSAGE"), lab.core)
    expect_cause(lab, phone.identity, "well")


def test_a_digest_phone_that_does_not_answer_is_not_blamed_on_esp(lab):
    phone = lab.wire().start(security={"schemes": ["digest"]}).plain_phone()
    phone.send(phone.register_request())
    lab.core.challenge_password()
    expect_cause(lab, phone.identity, "challenge_unanswered")
    phone.receive()
    lab.register_with_password(phone)
    expect_cause(lab, phone.identity, "well")


def test_a_nat_and_an_offer_without_a_common_algorithm(lab):
    lab.wire().start(ipsec={"algorithms": ["hmac-sha-1-96/aes-cbc"]})
    hidden, old = lab.phone(), lab.phone("192.0.2.11")
    hidden.send(hidden.register_request().set("Via", hidden.via().replace(hidden.address, "10.0.0.7")))
    expect_cause(lab, hidden.identity, "nat", "nat_without_tunnel")

    old.pair = "hmac-md5-96/null"
    old.response_to(old.send(old.register_request()), 494)
    finding = expect_cause(lab, old.identity, "no_common_algorithm", "sec_agree_no_common_algorithm")
    assert "offered hmac-md5-96/null" in finding["why"]
    old.pair = "hmac-sha-1-96/aes-cbc"
    for phone in hidden, old:
        lab.register(phone)
        expect_cause(lab, phone.address, "well")


def test_stale_ports_and_spis(lab):
    phone = lab.wire().start().phone()
    lab.challenge(phone)
    phone.sender.send(phone.seal(phone.register_request(), source_port=40999))
    expect_cause(lab, phone.identity, "stale_ports", "esp_wrong_ports")
    lab.authenticate(phone)
    expect_cause(lab, phone.identity, "well")

    phone.sender.send(tampered(phone.seal(phone.originate("MESSAGE")), 20))
    assert expect_cause(lab, phone.identity, "stale_ports", "esp_unknown_spi")["registered"]
    calls.pass_message(phone, phone.originate("MESSAGE"), lab.core)
    expect_cause(lab, phone.identity, "well")


def test_lost_fragments_are_blamed_only_if_the_phone_did_not_get_through(lab):
    lab.wire().start()
    stuck, lucky = lab.phone(), lab.phone("192.0.2.11")
    for phone in lucky, stuck:
        lab.challenge(phone)
        first, _ = fragments_of(phone.seal(phone.register_request().set("Subject", "x" * 1000)))
        phone.sender.send(first)
    lab.authenticate(lucky)
    lab.daemon.expect(ip_reassembly_timeout=2)
    expect_cause(lab, stuck.identity, "lost_fragments", "ip_reassembly_timeout")
    assert findings(lab, lucky.identity)[0]["cause"] == "well"


def test_a_silent_core(lab):
    lab.wire().start(timers={"wired_t1_ms": 20})
    phone = lab.phone()
    phone.response_to(phone.send(phone.register_request()), 504)
    assert "198.51.100.2:5060" in expect_cause(lab, phone.identity, "silent_core")["why"]


def test_a_core_that_falls_silent_during_calls_and_comes_back(lab):
    phone = lab.wire().start(timers={"wired_t1_ms": 60}).registered_phone()
    invite = phone.send(phone.originate("INVITE"))
    lab.core.request("INVITE")
    assert expect_cause(lab, phone.identity, "silent_core")["registered"]
    phone.response_to(invite, 100)
    acknowledge(phone, invite, phone.receive())
    calls.pass_message(phone, phone.originate("MESSAGE"), lab.core)
    expect_cause(lab, phone.identity, "well")


def test_refusals_by_the_core(lab):
    phone = lab.wire().start().phone()
    request = phone.send(phone.register_request())
    lab.core.send(failure(lab.core.request("REGISTER"), 403, "Unknown \x9b2J user"))
    phone.response_to(request, 403)
    assert "403 Unknown" in expect_cause(lab, phone.identity, "core_refusal")["why"]
    assert lab.daemon.ask(f"diagnose {phone.address}").isascii()

    phone.credentials.update(nonce="AAAA")
    request = phone.send(phone.register_request())
    lab.core.send(failure(lab.core.request("REGISTER"), 403, "Forbidden"))
    phone.response_to(request, 403)
    expect_cause(lab, phone.identity, "challenge_rejected")

    start_again(lab, phone)
    fail_call(phone, phone.originate("INVITE"), lab.core, 404, "Not Found")
    calls.pass_message(phone, phone.originate("MESSAGE"), lab.core)
    assert "404 Not Found" in expect_cause(lab, phone.identity, "core_refusal")["why"]
    call_out(lab, phone)
    expect_cause(lab, phone.identity, "well")


def test_a_phone_that_refuses_calls_and_one_that_the_media_policy_refuses(lab):
    phone = lab.wire().start(media={"types": ["audio"]}).registered_phone()
    fail_call(lab.core, lab.core.terminate("INVITE", phone.identity), phone, 488, "Not Acceptable Here")
    expect_cause(lab, phone.identity, "ue_refusal")
    invite = phone.originate("INVITE").with_sdp(calls.sdp(phone, 1, "none", "none").replace("audio", "video"))
    acknowledge(phone, invite, phone.response_to(phone.send(invite), 486))
    expect_cause(lab, phone.identity, "policy_refusal", "media_not_allowed")
    calls.call_both_ways(phone, lab.core)
    expect_cause(lab, phone.identity, "well")


def test_a_number_leads_to_a_ue_that_has_left_and_to_its_attempts_elsewhere(lab):
    phone = lab.wire().start(node={"shards": 2}).phone()
    lab.challenge(phone)
    for granted in 600, 0:
        request = phone.send(phone.register_request(granted))
        received = lab.core.request("REGISTER")
        lab.core.send(received.response(200).set("Contact", f"{received['Contact']};expires={granted}")
                      .set("P-Associated-URI", f"<{phone.identity}>, <tel:+15555550101>"))
        phone.take_grant(phone.response_to(request, 200))
    assert not expect_cause(lab, "+1-555-555-0101", "ended", "register_deregistrations")["registered"]

    moved = lab.phone("192.0.2.11")
    moved.credentials["username"] = phone.private_identity
    moved.send(moved.register_request().set("Via", moved.via().replace(moved.address, "10.0.0.7")))
    assert expect_cause(lab, "15555550101", "nat", "nat_without_tunnel")["address"] == moved.address
    lab.register(moved)
    assert [(each["address"], each["cause"]) for each in findings(lab, phone.private_identity)] == [
        (moved.address, "well")]


def test_noise_does_not_flush_what_is_known_of_others(lab):
    lab.wire().start(diagnosis={"histories": 16})
    phone, noisy = lab.phone(), lab.phone("192.0.2.11")
    phone.send(phone.register_request().set("Via", phone.via().replace(phone.address, "10.0.0.7")))
    for number in range(40):
        noisy.credentials["username"] = f"made-up{number}@{DOMAIN}"
        noisy.response_to(noisy.send(noisy.register_request().set("Security-Client")), 494)
        noisy.sender.send(udp_packet((f"192.0.2.{100 + number}", 5060), (noisy.pcscf, 5060), b"junk\r\n\r\n"))
    lab.daemon.expect(sip_malformed=40)
    expect_cause(lab, phone.identity, "nat", "nat_without_tunnel")
    assert "The record is full" in lab.daemon.ask("diagnose made-up0")


def test_a_call_that_the_pcrf_refuses(lab):
    pcrf = start_with_pcrf(lab.wire(), policy={"signalling_path": False, "wait_ms": 20000})
    phone, core = lab.registered_phone(), lab.core
    pcrf.script = lambda request: refusal(5063)
    invite = phone.send(phone.originate("INVITE").with_sdp(calls.sdp(phone, 1, "none", "none")))
    received = core.request("INVITE")
    core.send(received.response(183).set("Contact", core.contact).with_sdp(calls.sdp(core, 1, "none", "none")))
    core.send(core.request("CANCEL").response(200))
    core.send(failure(received, 487, "Request Terminated"))
    core.request("ACK")
    phone.response_to(invite, 100)
    acknowledge(phone, invite, phone.response_to(invite, 500))
    assert "5063" in expect_cause(lab, phone.identity, "policy_refusal", "policy_refused")["why"]

    pcrf.script = pcrf.grant
    call_out(lab, phone)
    expect_cause(lab, phone.identity, "well")
