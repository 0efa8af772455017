"""What `show` and `top` say, against what the phones and the core know."""

import json
import re
import socket

import pytest

from lab import calls
from lab.sip import uri_in
from lab.waiting import wait_for
from operator_tools import Client, ask, ctl


def register_as(lab, phone, *identities):
    """With these values of P-Associated-URI."""
    lab.challenge(phone)
    request = phone.send(phone.register_request())
    arrived = lab.core.request("REGISTER")
    lab.core.bindings[phone.identity] = uri_in(arrived["Contact"]), arrived["Path"]
    granted = arrived.response(200).set("Path", arrived["Path"]).set("Contact", f"{arrived['Contact']};expires=600")
    lab.core.send(granted.set("Service-Route", lab.core.service_route).set("P-Associated-URI", *identities))
    phone.take_grant(phone.response_to(request, 200))


@pytest.fixture(scope="module")
def alice(node):
    phone = node.phone("192.0.2.10")
    register_as(node, phone, f"<{phone.identity}>", '"Alice" <tel:+1-555-0100>')
    node.registered_phone("2001:db8:a::10")
    return phone


@pytest.mark.parametrize("name", ["192.0.2.10", "private1@home.example", "private1", "sip:user1@HOME.example",
                                  "<sip:user1@home.example>", "user1", "tel:+15550100", "+1 (555) 0100", "15550100"])
def test_a_ue_is_found_by_each_of_its_names(node, alice, name):
    assert [ue["address"] for ue in ask(node, "show", "ue", name)["ues"]] == [alice.address]


@pytest.mark.parametrize("name", ["192.0.2.1", "private1@other.example", "sip:private1@home.example", "user", "USER1",
                                  "1555010", "155501000", "", "+", "@home.example"])
def test_a_near_name_finds_nobody(node, alice, name):
    missed = ctl(node, "show", "ue", name)
    assert missed.returncode == 5 and "no UE is known as" in missed.stderr


def test_each_sa_has_the_phones_spi_and_counts_its_own_packets(node):
    phone = node.registered_phone("192.0.2.11")

    def sas():
        (only,) = ask(node, "show", "ue", phone.address)["ues"][0]["sa_sets"]
        assert [only["state"], only["in_use"], only["algorithms"]] == ["newest", True, "hmac-sha-1-96/aes-cbc"]
        return {(sa["direction"], sa["spi"], sa["ue_port"], sa["local_port"]): sa for sa in only["sas"]}

    ours = [("in", sa.spi, sa.source_port, sa.destination_port) for sa in phone.sa_set.outbound]
    theirs = [("out", sa.spi, sa.destination_port, sa.source_port) for sa in phone.sa_set.inbound]
    before = sas()
    assert set(before) == {*ours, *theirs}
    request = phone.originate("MESSAGE")
    packet = phone.seal(request)
    for each in packet, packet:
        phone.sender.send(each)
    node.core.send(node.core.request("MESSAGE").response(200))
    phone.response_to(request, 200)
    damaged = phone.seal(request)
    damaged["ESP"].data = damaged["ESP"].data[:-1] + bytes([damaged["ESP"].data[-1] ^ 1])
    phone.sender.send(damaged)
    node.daemon.expect(esp_replay=1, esp_bad_icv=1)

    after = sas()
    assert [after[ours[0]][field] for field in ("packets", "replays", "bad_icv")] == [2, 1, 1]
    assert after[ours[0]]["bytes"] - before[ours[0]]["bytes"] == len(packet["ESP"])
    assert [after[sa]["packets"] for sa in (ours[1], *theirs)] == [0, 2, 0]
    assert re.search(rf"in +{ours[0][1]} +6100 +41000 +2 +\d+ +1 +1\n", ctl(node, "show sas").stdout)


def test_no_listing_has_a_key(node, alice):
    vector = node.core.vectors[alice.private_identity]
    text = "".join(ctl(node, *form, "show", *words).stdout for form in ([], ["--json"])
                   for words in (["ue", alice.address], ["sas"], ["registrations"]))
    assert text.count(alice.private_identity) >= 5
    assert vector.ck.hex()[:8] not in text.lower() and vector.ik.hex()[:8] not in text.lower()


def test_a_call_is_listed_while_it_lasts(node, alice):
    invite = alice.originate("INVITE")
    dialog, _ = calls.connect(alice, invite, node.core)
    (call,) = ask(node, "show", "calls")["calls"]
    assert {"direction": "originating", "state": "answered", "from": alice.identity, "to": invite.target,
            "call_id": invite["Call-ID"], "core_peer": "198.51.100.2:5060"}.items() <= call.items()
    assert call["age_seconds"] <= ask(node, "show", "status")["uptime_seconds"]
    assert invite["Call-ID"] in ctl(node, "show", "ue", alice.address).stdout
    for words in ["state", "setup"], ["emergency"], ["ue", "user2"], ["network", "10.0.0.0/8"]:
        assert ask(node, "show", "calls", *words) == {"calls": [], "count": 0, "next": None}
    calls.hang_up(dialog, node.core)
    assert ask(node, "show", "calls")["calls"] == []


def test_filters_narrow_the_listings(node, alice):
    def addresses(subject, *words):
        return [row["address"] for row in next(iter(ask(node, "show", subject, *words).values()))]

    assert addresses("registrations", "network", "2001:db8::/32") == ["2001:db8:a::10"]
    assert addresses("registrations", "ue", "+15550100", "security", "ims-aka") == [alice.address]
    assert addresses("registrations", "security", "digest") == addresses("registrations", "emergency") == []
    node.challenge(node.phone("192.0.2.12"))
    assert addresses("sas", "state", "temporary") == ["192.0.2.12"]
    assert ask(node, "show", "ue", "192.0.2.12")["ues"][0]["state"] == "challenged"
    for words, complaint in (["network", "ten"], "PREFIX is"), (["after", "1.2"], "CURSOR is"):
        assert complaint in ctl(node, "show", "sas", *words).stderr
    assert addresses("sas", "after", "63.4294967295.7") == addresses("sas", "after", "1.4294967295.7") == []


def test_text_from_the_network_cannot_steer_a_terminal(node):
    phone = node.phone("192.0.2.13")
    phone.credentials["username"] = phone.private_identity = "a\u009b2J\u202eb@home.example"
    node.challenge(phone)
    for words in ["show", "ue", phone.address], ["--json", "show", "sas"], ["show", "ue", b"\x1b]0;\xff\x07"]:
        done = ctl(node, *words)
        assert re.fullmatch(r"[ -~\n]+", done.stdout + done.stderr)
    assert r"a\xc2\x9b2J\xe2\x80\xaeb@" in ctl(node, "show", "ue", phone.address).stdout
    assert ask(node, "show", "ue", phone.private_identity)["ues"][0]["private_identity"] == phone.private_identity


def test_a_ue_without_ipsec_shows_its_connection(lab):
    phone = lab.wire().start(security={"schemes": ["digest"]}).plain_phone(transport="TCP")
    lab.register_with_password(phone)
    (ue,) = ask(lab, "show", "ue", phone.identity)["ues"]
    assert (ue["security"], ue["sa_sets"]) == ("digest", [])
    assert re.search(r"tcp +192.0.2.1:5060 +192.0.2.10:\d+ +no +open", ctl(lab, "show", "ue", phone.address).stdout)


def test_interfaces_and_counters(node, alice):
    access, core = ask(node, "show", "interfaces")["interfaces"]
    assert (access["device"], access["up"], core["addresses"]) == ("access0", True, ["198.51.100.1/24"])
    assert re.search(r"^core +core0 .* 198.51.100.1/24$", ctl(node, "show", "interfaces").stdout, re.M)
    refusals = ask(node, "show", "counters", "match", "esp_", "refusals")["counters"]
    assert "esp_replay" in refusals and not {"esp_sent", "register_drained"} & set(refusals)
    total, *shards = map(int, ctl(node, "show counters match register_accepted shards").stdout.split()[-3:])
    assert total == sum(shards) >= 2


def test_a_dead_peer_shows_among_the_peers_and_the_alarms(lab):
    lab.wire().start(core={"next_hops": ["sip:198.51.100.2:5060", "sip:198.51.100.2:5070"]},
                     routing={"health_check_s": 1, "failover_ms": 100})
    wait_for(lambda: re.search(r"^core +198.51.100.2:5070 +no ", ctl(lab, "show peers down").stdout, re.M), "a loss")
    assert ask(lab, "show", "peers", "protocol", "rx") == {"peers": []}
    assert re.search(r"^peer_down +core 198.51.100.2:5070 +00:", ctl(lab, "show", "alarms").stdout, re.M)
    assert ctl(lab, "show", "alarms", "match", "capacity").stdout == "No alarms.\n"


def test_config_shows_what_is_in_force_but_no_secret(lab):
    lab.wire().start(timers={"ringing_s": 190}, hep={"password": "hunter2"})
    changed = {key["key"]: key for key in ask(lab, "show", "config", "changed")["keys"]}
    assert changed["timers.ringing_s"] == dict(key="timers.ringing_s", value="190", default=False, reloadable=True)
    assert changed["hep.password"]["value"] == "(secret)" and "timers.idle_call_s" not in changed
    assert "hunter2" not in ctl(lab, "show", "config").stdout
    assert ctl(lab, "show", "config", "match", "node.name").stdout.split()[3:] == ["node.name", "no", '"pcscf.example"']


def test_top_counts_what_happens_while_it_runs(node):
    client = Client(node).send("top")
    client.read()
    node.registered_phone("192.0.2.14")
    stranger = node.phone("192.0.2.15")
    stranger.clear.sendto(bytes(stranger.new_request("MESSAGE", "sip:a@b", "sip:a@b", "sip:a@b")), ("192.0.2.1", 5060))
    parts = []
    while not any(drop["name"] == "unregistered_source" for part in parts[:-1] for drop in part["drops"]):
        assert len(parts) < 60
        parts.append(client.read()["part"])
    assert sum(part["latency"]["registration"]["count"] for part in parts) == 2
    assert sum(part["per_second"]["register_accepted"] > 0 for part in parts) == 1
    assert sum(shard["ues"] for shard in parts[-1]["shards"]) == node.daemon.counters()["ues"]

    client.socket.sendall(b"\n")
    while "result" not in client.read():
        pass
    assert "name" in client.send("show", "status").read()["result"]
    assert len(json.loads(ctl(node, "--json", "top", "count", "1").stdout.splitlines()[0])["shards"]) == 2


def test_requests_sent_together_are_answered_in_order_after_a_half_close(node, alice):
    client = Client(node).send("show", "ue", "user1").send("show", "nothing").send("show", "status")
    client.socket.shutdown(socket.SHUT_WR)
    first, second, third = map(json.loads, client.lines)
    assert first["result"]["count"] == 1 and "unknown command" in second["error"] and "name" in third["result"]
