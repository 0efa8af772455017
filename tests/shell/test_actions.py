"""The words of the commands that change something. tests/procedures shows what `release` does to calls."""

import pytest

from operator_tools import Client, ask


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
    for words in ["now"], ["on", "off"]:
        assert client.send("drain", *words).read() == {"error": "usage: drain [on | off]"}
