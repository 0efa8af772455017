"""The commands that change something. tests/procedures shows what each cause of `release` does to calls."""

import pytest

from lab import calls
from operator_tools import Client, ask, ctl, eventually_logged


@pytest.mark.parametrize("cause", [
    [], ["administrative"], ["media-policy"], ["signalling-lost"], ["signalling-lost", 'EMM; cause=7;text="EPS"'],
    ["media-lost", "2"], ["media-lost", "1", "S1AP-RNL;cause=21"]])
def test_release_takes_each_cause(node, cause):
    assert ask(node, "release", "2001:db8::1", *cause) == {"calls": 0}


def test_release_explains_wrong_words(node):
    client = Client(node)

    def error(*words):
        return client.send("release", *words).read()["error"]

    assert error().startswith("usage: release")
    for words in (["lost"], ["media-lost"], ["media-lost", "0"], ["media-lost", "x"], ["media-policy", "SIP;cause=1"],
                  ["signalling-lost", "SIP;cause=1", "more"]):
        assert error("192.0.2.10", *words).startswith("usage: release"), words
    assert error("192.0.2.10", "media-lost", "33").startswith("M-LINE counts")
    for reason in "21", "SIP;cause=x", "SIP;cause=1;a\r\nVia: x", "SIP;cause=1;" + 117 * "a":
        assert error("192.0.2.10", "signalling-lost", reason).startswith("REASON is")


def test_drain_is_switched_on_and_off(node):
    client = Client(node)
    for words, draining in ([], True), (["off"], False), (["on"], True), (["off"], False):
        assert client.send("drain", *words).read() == {"result": {"draining": draining}}
        assert ask(node, "show", "status")["draining"] == draining
    for words in ["now"], ["on", "off"]:
        assert client.send("drain", *words).read() == {"error": "usage: drain [on | off]"}


def answer_byes(*agents):
    for agent in agents:
        agent.send(agent.request("BYE").response(200))


def test_release_takes_an_identity(node):
    phone = node.registered_phone("192.0.2.20")
    calls.connect(phone, phone.originate("INVITE"), node.core)
    assert ask(node, "release", phone.identity) == {"calls": 1}
    answer_byes(phone, node.core)
    assert ctl(node, "release", "sip:nobody@home.example").returncode == 5


def test_deregister_ends_one_ues_calls_and_registration(node):
    phone, other = node.registered_phone("192.0.2.21"), node.registered_phone("192.0.2.22")
    calls.connect(phone, phone.originate("INVITE"), node.core)
    assert ask(node, "deregister", phone.private_identity) == {"registrations": 1, "calls": 1}
    answer_byes(phone, node.core)
    node.daemon.expect(register_ended_by_operator=1)
    (ue,) = ask(node, "show", "ue", phone.address)["ues"]
    assert ue["state"] == "unregistered" and ue["sa_sets"][0]["expires_seconds"] <= 128

    phone.response_to(phone.send(phone.originate("MESSAGE")), 403)
    node.core.response_to(node.core.send(node.core.terminate("MESSAGE", phone.identity)), 430)
    calls.pass_message(other, other.originate("MESSAGE"), node.core)
    node.register(phone)
    calls.pass_message(phone, phone.originate("MESSAGE"), node.core)
    assert ctl(node, "deregister", "192.0.2.99").returncode == 5


def test_deregister_spares_an_emergency_call_unless_forced(lab):
    phone = lab.wire().start(emergency={"next_hops": ["sip:ecscf@198.51.100.2:5060"]}).registered_phone()
    calls.connect(phone, phone.originate("INVITE", "urn:service:sos"), lab.core)
    refused = ctl(lab, "deregister", phone.address)
    assert refused.returncode == 1 and "emergency call" in refused.stderr
    assert [call["state"] for call in ask(lab, "show", "calls", "emergency")["calls"]] == ["answered"]
    assert ask(lab, "deregister", phone.address, "force") == {"registrations": 1, "calls": 1}
    answer_byes(phone, lab.core)


def test_the_log_level_changes_but_never_hides_the_audit(node):
    assert ask(node, "set", "log", "err") == {"log_level": "error"}
    assert ask(node, "show", "status")["log_level"] == "error"
    ask(node, "release", "192.0.2.77")
    serial = eventually_logged(node, r'audit: begun user=root uid=0 pid=\d+ .*command="release 192.0.2.77" id=(\d+)')[1]
    eventually_logged(node, rf"audit: done id={serial} result=.*calls")
    ask(node, "set", "log-level", "info")
