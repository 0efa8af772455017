"""The live ladder."""

import json
import re
import subprocess

from lab import calls, sigcomp
from lab.waiting import PATIENCE
from operator_tools import Live, command, run

REGISTRATION = [("access", "in", "REGISTER"), ("core", "out", "REGISTER"), ("core", "in", "401"),
                ("access", "out", "401"), ("access", "in", "REGISTER"), ("core", "out", "REGISTER"),
                ("core", "in", "200"), ("access", "out", "200")]


def steps(parts):
    """Without retransmissions, which a slow test may provoke."""
    messages = (part for part in parts if part.get("kind") == "message")
    unique = {(part["side"], part["direction"], part["title"], part["cseq"], part["call_id"]): 1 for part in messages}
    return [(side, direction, title.split()[0]) for side, direction, title, *_ in unique]


def test_a_trace_has_all_of_one_ues_messages_and_none_of_its_neighbours(lab):
    lab.wire().start(node={"shards": 2})
    phone, neighbour = lab.phone(), lab.phone("192.0.2.11")
    traces = [Live(lab, "--json", "trace", name) for name in (phone.address, phone.identity, phone.private_identity)]
    for each in neighbour, phone:
        lab.register(each)
    for each in neighbour, phone:
        before = len(lab.core.received)
        calls.call_both_ways(each, lab.core)
    at_core = lab.core.received[before:]

    for trace in traces:
        parts = trace.parts()
        assert steps(parts)[:8] == REGISTRATION
        assert {part["call_id"] for part in parts[1:-1]} == {message["Call-ID"] for message in phone.received}
        calling = steps(parts)[8:]
        assert len([step for step in calling if step[:2] == ("access", "out")]) == len(phone.received) - 2
        assert len([step for step in calling if step[:2] == ("core", "out")]) == len(at_core)
        # Two calls of 11 messages that pass both sides, and our 100 Trying for each.
        assert len(calling) == 2 * (2 * 11 + 1)
        assert parts[-1] == {"sent": len(parts) - 2, "lost": 0, "ended_by": "request"}
    lab.daemon.expect(traces=0)


def test_a_trace_tells_apart_two_ues_at_one_address_and_shows_our_own_requests(lab):
    lab.wire().start(security={"schemes": ["digest"]}, reg_event={"subscribe": True})
    phone, neighbour = lab.plain_phone(), lab.plain_phone()
    neighbour.port = 5070
    trace = Live(lab, "--json", "trace", phone.private_identity)
    for each in neighbour, phone:
        lab.register_with_password(each)
        subscribe = lab.core.request("SUBSCRIBE")
        lab.core.send(subscribe.response(200).set("Contact", lab.core.contact).set("Expires", 600))
    lab.daemon.expect(sip_responses_received=6)
    # The 200 to the phone waits for the store, so the SUBSCRIBE may overtake it.
    assert sorted(steps(trace.parts())) == sorted([*REGISTRATION, ("core", "out", "SUBSCRIBE"), ("core", "in", "200")])


def test_the_ladder_shows_messages_decrypted_decompressed_and_escaped(lab):
    phone = lab.wire().start().registered_phone()
    trace = Live(lab, "trace", phone.identity, "full", "count", "2")
    request = phone.originate("MESSAGE").set("Content-Type", "text/plain")
    request.body = "hello \x1b[2J\nthere"
    phone.sender.send(phone.seal(sigcomp.wrapped(request)))
    output = trace.end()
    assert re.search(r"\|-+ MESSAGE -+>\| +\| 1 MESSAGE, UDP ESP SigComp 192.0.2.10:41000\n", output)
    assert re.search(r"\| +\|-+ MESSAGE -+>\| 1 MESSAGE, UDP 198.51.100.2:5060\n", output)
    assert output.count("    hello \\x1b[2J\\x0athere\n") == 2
    assert output.endswith("2 taken, 0 lost; stopped by the limit on count\n")


def test_a_reader_that_stalls_loses_messages_and_is_told_while_calls_go_on(lab):
    phone = lab.wire().start().registered_phone()
    noisy = lab.phone("192.0.2.11")
    reader = subprocess.Popen(command(lab, "--json", "trace", noisy.address, "full"), cwd=lab.folder,
                              stdout=subprocess.PIPE)
    lab.owned.enter_context(reader)
    lab.owned.callback(reader.kill)
    assert json.loads(reader.stdout.readline()) == {"kind": "start"}
    sent = 0
    while not lab.daemon.expect(sip_malformed=sent)["trace_lost"]:
        assert sent < 1000
        for _ in range(5):
            noisy.clear.sendto(b"x" * 30000, (noisy.pcscf, 5060))
            sent += 1
    calls.call_both_ways(phone, lab.core)

    shown = lost = 0
    while shown + lost < sent:
        part = json.loads(reader.stdout.readline())
        shown, lost = shown + (part["kind"] == "message"), lost + part.get("lost", 0)
    assert shown and shown + lost == sent
    reader.kill()
    reader.wait(PATIENCE)
    lab.daemon.expect(trace_lost=lost, traces=0)


def test_traces_are_limited_in_number_and_in_time(lab):
    lab.wire().start()
    assert "stopped by the limit on seconds" in run(lab, "trace", "nobody", "seconds", "1").stdout
    traces = [Live(lab, "trace", "nobody") for _ in range(8)]
    refused = run(lab, "trace", "nobody")
    assert refused.returncode == 1 and "which is the limit" in refused.stderr
    traces[0].stop()
    Live(lab, "trace", "nobody").stop()
