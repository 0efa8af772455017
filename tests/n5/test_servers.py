"""PCFs that are several, slow, elsewhere or behind TLS."""

import signal

import pytest

from lab.certificate import make_certificate
from pcf import COLLECTION, Pcf
from stage import Stage


def two_pcfs(lab):
    return [Pcf(lab.wire()), Pcf(lab, "198.51.100.4")]


def test_a_new_session_goes_on_to_the_pcf_that_can_take_it(lab):
    first, second = pcfs = two_pcfs(lab)
    stage = Stage(lab, pcfs)
    for status, cause in (503, "NF_CONGESTION"), (500, "PDU_SESSION_NOT_AVAILABLE"):
        stage.dial()
        first.expect("create").respond(status, {"cause": cause})
        second.expect("create").grant()
        stage.connect()
        stage.hang_up()
        second.expect("delete").grant()

    first.process.kill()
    first.process.wait()
    stage.daemon.await_log(f"peer_down raised for n5 {first.root}")
    stage.call(second)
    stage.daemon.expect(n5_failovers=3)
    first = Pcf(lab)
    stage.daemon.await_log(f"peer_down cleared for n5 {first.root}")
    stage.call(first)


def test_a_pcf_that_hangs_is_passed_over_while_it_is_tried_again(lab):
    first, second = pcfs = two_pcfs(lab)
    first.process.send_signal(signal.SIGSTOP)
    stage = Stage(lab, pcfs, n5={"ping_interval_ms": 1500})
    stage.daemon.await_log(f"peer_down raised for n5 {first.root}")
    stage.call(second)
    assert stage.daemon.counters()["n5_timeouts"] == 0


def test_a_refused_stream_and_a_goaway_lose_nothing(lab):
    stage = Stage(lab)
    stage.dial()
    stage.pcf.order("refuse", stream=stage.pcf.expect("create").stream)
    creation = stage.pcf.expect("create")
    stage.pcf.order("goaway")
    creation.grant()
    stage.connect()
    stage.hang_up()
    stage.pcf.expect("delete").grant()
    stage.daemon.expect(n5_answers=2, n5_unreachable=0)


def test_redirects_and_locations_lead_to_a_pcf_that_is_not_configured(lab):
    first, second = two_pcfs(lab)
    stage = Stage(lab, [first])
    stage.dial()
    first.expect("create").respond(307, location=second.root + COLLECTION)
    creation = second.expect("create")
    second.sessions[f"{COLLECTION}/old"] = {**creation.data, "medComponents": {"1": {"medCompN": 1}}}
    creation.respond(303, location=f"{COLLECTION}/old")
    path = second.expect("patch").grant()
    assert second.sessions[path]["medComponents"] == creation.data["medComponents"]
    stage.connect()
    assert second.terminate(path) == 204
    second.expect("delete").grant()
    assert second.sessions == {}


def test_a_session_that_is_created_too_late_is_deleted(lab):
    stage = Stage(lab, n5={"timeout_ms": 200}, policy={"on_failure": "refuse"})
    stage.dial()
    creation = stage.pcf.expect("create")
    stage.phone.response_to(stage.invite, 500)
    creation.grant()
    stage.pcf.expect("delete").grant()
    stage.daemon.expect(n5_late_sessions_deleted=1, n5_requests_pending=0)
    assert stage.pcf.sessions == {}


def test_without_any_pcf_a_call_goes_on(lab):
    pcf = Pcf(lab.wire())
    pcf.process.kill()
    pcf.process.wait()
    stage = Stage(lab, [pcf])
    stage.dial()
    stage.connect()
    assert stage.daemon.counters()["n5_unreachable"] >= 1


def identity(lab, name, host):
    (lab.folder / name).mkdir()
    files = make_certificate(lab.folder / name, host)
    return files, {"cert": open(files["certificate"]).read(), "key": open(files["private_key"]).read()}


@pytest.mark.parametrize("pcf_name, trusted, failure", [
    ("198.51.100.3", "pcf", None), ("198.51.100.4", "pcf", "IP address mismatch"),
    ("198.51.100.3", "ours", "self-signed")])
def test_tls_proves_both_ends(lab, pcf_name, trusted, failure):
    ours, our_pem = identity(lab, "ours", "198.51.100.1")
    theirs, their_pem = identity(lab, "pcf", pcf_name)
    pcf = Pcf(lab.wire(), tls={**their_pem, "ca": our_pem["cert"]})
    stage = Stage(lab, [pcf], n5={**ours, "authority": (theirs if trusted == "pcf" else ours)["certificate"]})
    if failure:
        stage.daemon.await_log(f"TLS: {failure}")
        stage.dial()
        stage.connect()
        assert pcf.requests.empty()
        return
    path = stage.call()
    stranger = identity(lab, "stranger", "198.51.100.3")[1]
    assert pcf.terminate(path, identity={**stranger, "ca": our_pem["cert"]}) is None
    assert pcf.terminate(path, identity={"ca": our_pem["cert"]}) is None
    assert pcf.terminate(path) == 204
    pcf.expect("delete")
