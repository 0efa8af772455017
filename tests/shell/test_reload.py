"""Reloading the configuration under registered phones and calls."""

import signal

from lab import calls
from lab.core import Core
from lab.network import add_addresses
from operator_tools import ask, ctl, eventually_logged, rewrite

TWO_SHARDS = {"shards": 2}


def value_of(lab, key):
    return ask(lab, "show", "config", "match", key)["keys"][0]["value"]


def test_a_reload_moves_every_shard_and_drops_no_one(lab):
    phones = lab.wire().start(node=TWO_SHARDS).phone_on_each_shard()
    dialog, _ = calls.connect(phones[0], phones[0].originate("INVITE"), lab.core)
    halfway = lab.phone("192.0.2.40")
    lab.challenge(halfway)
    old_core = lab.core
    add_addresses(lab.home, lab.home_device, "198.51.100.3")
    lab.core = Core(lab.home, "198.51.100.3", "198.51.100.1")
    lab.core.vectors = old_core.vectors

    rewrite(lab, node=TWO_SHARDS, core={"next_hops": ["sip:198.51.100.3:5060"]},
            ipsec={"algorithms": ["null/aes-gcm", "hmac-sha-1-96/aes-cbc"]})
    trial = ask(lab, "reload", "dry-run")
    assert trial["changes"][0] == {"key": "core.next_hops", "from": '["sip:198.51.100.2:5060"]',
                                   "to": '["sip:198.51.100.3:5060"]', "needs_restart": False}
    assert not trial["applied"] and "198.51.100.2" in value_of(lab, "core.next_hops")
    assert ask(lab, "reload") == {**trial, "applied": True}
    assert ctl(lab, "reload").stdout == "The file has no changes.\n"

    # Each echoes the Security-Server that it was given before, and is served by the S-CSCF that it had.
    lab.authenticate(halfway)
    calls.hang_up(dialog, old_core)
    for phone in phones:
        calls.call_both_ways(phone, old_core)
        lab.register(phone)
        assert "aes-gcm" in phone.security_server and "md5" not in phone.security_server
    lab.daemon.expect_refusals()


def test_nothing_is_applied_if_any_of_it_cannot_be(node):
    rewrite(node, node={"shards": 3}, timers={"ringing_s": 190}, log={"level": "debug"}, hep={"password": "hunter2"})
    for words in ["reload"], ["reload", "dry-run"]:
        refused = ctl(node, *words)
        assert refused.returncode == 1 and "a restart is needed for node.shards" in refused.stderr
        assert "node.shards  (needs a restart)\n  - 2\n  + 3\n" in refused.stdout
        assert "timers.ringing_s\n  - 200\n  + 190\n" in refused.stdout and "hunter2" not in refused.stdout

    rewrite(node, node=TWO_SHARDS, timers={"ringing_s": 190, "idle_call": 1})
    assert "timers.idle_call: unknown key; did you mean idle_call_s?" in ctl(node, "reload").stderr
    (node.folder / "pcscfd.conf").unlink()
    assert "cannot open pcscfd.conf" in ctl(node, "reload").stderr
    assert value_of(node, "timers.ringing_s") == "200" and ask(node, "show", "status")["log_level"] == "info"


def test_sighup_reloads_and_leaves_what_commands_have_set(node):
    ask(node, "drain")
    rewrite(node, node=TWO_SHARDS, log={"level": "warning"})
    node.daemon.process.send_signal(signal.SIGHUP)
    serial = eventually_logged(node, r"audit: begun user=SIGHUP command=reload id=(\d+)")[1]
    eventually_logged(node, rf"audit: done id={serial} .*log.level")
    assert {"draining": True, "log_level": "warning"}.items() <= ask(node, "show", "status").items()

    ask(node, "drain", "off")
    ask(node, "set", "log-level", "debug")
    rewrite(node, node=TWO_SHARDS, log={"level": "warning"}, routing={"drain": True})
    ask(node, "reload")
    assert {"draining": True, "log_level": "debug"}.items() <= ask(node, "show", "status").items()
