"""Algorithms, the forms of sec-agree and the life of SA sets, through the running daemon."""

import pytest

from lab import calls
from lab.calls import pass_message
from lab.ipsec import PAIRS, Ports
from lab.packets import tampered
from lab.sip import parameters


@pytest.mark.parametrize("crypto", [
    {"engine": "ipsec-mb"},
    {"engine": "openssl"},
    {"engine": "cryptodev", "device": "crypto_aesni_mb"},
    {"engine": "cryptodev", "device": "crypto_openssl"},
], ids=lambda crypto: "-".join(crypto.values()))
def test_each_engine_carries_every_pair_and_refuses_a_bad_icv(lab, crypto):
    """SA-15..19, 22."""
    core = lab.wire().start(crypto=crypto, ipsec={"algorithms": PAIRS}).core
    assert f"crypto by {crypto['engine']}" in lab.daemon.status()["fast_path"].lower()
    for number, pair in enumerate(PAIRS, start=10):
        print(pair)
        phone = lab.phone(f"2001:db8:a::{number}" if number % 2 else f"192.0.2.{number}")
        phone.pair = pair
        lab.register(phone)
        phone.sender.send(tampered(phone.seal(phone.originate("MESSAGE"))))
        calls.call(phone, phone.originate("INVITE"), core, padding=2500)
        pass_message(core, core.terminate("MESSAGE", phone.identity), phone)
    lab.daemon.expect_refusals(esp_bad_icv=len(PAIRS))


def test_the_default_policy_prefers_encryption_whatever_the_phones_order(lab):
    """SA-09. The phone's SAs use its last offer."""
    phone = lab.wire().start().phone()
    offers = [phone.offer.security_client(pair) for pair in reversed(PAIRS)]
    for answer, status in (lab.core.challenge, 401), (lab.core.accept, 200):
        request = phone.send(phone.register_request().set("Security-Client", ", ".join(offers)))
        answer()
        (phone.take_challenge if status == 401 else phone.take_grant)(phone.response_to(request, status))
    assert phone.sa_set.pair == "hmac-sha-1-96/aes-cbc"
    lab.daemon.expect_refusals()


def test_a_refusal_names_what_the_phone_offered(lab):
    """SA-09."""
    phone = lab.wire().start(ipsec={"algorithms": PAIRS[:1]}).phone()
    offers = [phone.offer.security_client(pair) for pair in ("hmac-md5-96/null", "null/aes-gcm")]
    refusal = phone.response_to(phone.send(phone.register_request().set("Security-Client", ", ".join(offers))), 494)
    assert refusal["Warning"].endswith('"sec_agree_no_common_algorithm: offered hmac-md5-96/null, null/aes-gcm"')
    assert parameters(refusal["Security-Server"])["ealg"] == "aes-cbc"
    lab.register(phone)
    lab.daemon.expect_refusals(sec_agree_no_common_algorithm=1)


def test_the_older_syntax_is_answered_in_kind_and_carries_calls(lab):
    """SA-42."""
    phone = lab.wire().start().phone()
    phone.offer = Ports(port_c=42000, port_s=42000, spi_c=7777, spi_s=7777)
    lab.register(phone)
    assert "port1=" in phone.security_server and "port-s" not in phone.security_server
    calls.call_both_ways(phone, lab.core)
    lab.daemon.expect_refusals()


def test_a_phone_that_returns_on_another_shard_replaces_itself_only_once_authenticated(lab):
    core = lab.wire().start(node={"shards": 2}).core
    old = lab.phone()
    old_shard = lab.shard_of_next(lambda: lab.register(old))
    for number in range(11, 31):
        new = lab.phone(f"192.0.2.{number}")
        new.identity, new.instance = old.identity, old.instance
        new.credentials["username"] = old.private_identity
        if lab.shard_of_next(lambda: lab.challenge(new), "register_challenges") != old_shard:
            break
    by_old_path = core.terminate("MESSAGE", old.identity)
    pass_message(core, core.terminate("MESSAGE", old.identity), old)

    lab.authenticate(new)
    lab.daemon.expect(register_moved=1, registrations=1)
    left = lab.daemon.shard_counters()[old_shard]
    assert (left["register_moved"], left["registrations"]) == (1, 0)
    calls.call_both_ways(new, core)
    core.response_to(core.send(by_old_path), 430)
    old.send(old.originate("MESSAGE"))
    lab.daemon.expect_refusals(flow_gone=1, esp_unknown_spi=1)
