"""What pcscfd tells a PCF, and what it does with the PCF's answers and notifications."""

import pytest

from lab.calls import hang_up
from stage import Stage, sdp


def test_a_call_is_created_patched_and_deleted_N5_01_to_06(lab):
    stage = Stage(lab, n5={"dnn": "ims"})
    stage.dial()
    creation = stage.pcf.expect("create")
    data = creation.data
    assert (data["ueIpv4"], data["dnn"], data["servInfStatus"]) == ("192.0.2.10", "ims", "FINAL")
    assert data["afChargId"] in stage.arrived["P-Charging-Vector"]
    assert data["notifUri"].startswith("http://198.51.100.1:7780/") and data["evSubsc"]["notifUri"] == data["notifUri"]
    audio = data["medComponents"]["1"]
    assert [codec.split("\n")[:2] for codec in audio.pop("codecs")] == [["uplink", "offer"], ["downlink", "answer"]]
    assert audio == {
        "medCompN": 1, "medType": "AUDIO", "fStatus": "ENABLED", "marBwUl": "41 Kbps", "marBwDl": "41 Kbps",
        "rrBw": "1537 bps", "rsBw": "512 bps", "medSubComps": {
            str(number): {"fNum": number, "fStatus": "ENABLED", "flowUsage": usage, "fDescs": [
                f"permit in 17 from 192.0.2.10 to 198.51.100.2 {39999 + number}",
                f"permit out 17 from 198.51.100.2 to 192.0.2.10 {49999 + number}"]}
            for number, usage in ((1, "NO_INFO"), (2, "RTCP"))}}
    path = creation.grant()
    stage.connect()

    def flows_after(status, *lines):
        update = stage.update(*lines)
        stage.pcf.expect("patch").grant(status)
        stage.phone.response_to(update, 200)
        flows = stage.pcf.sessions[path]["medComponents"]["1"]["medSubComps"]
        return {key: flow["fStatus"] for key, flow in flows.items()}

    assert flows_after(200, "a=sendonly") == {"1": "ENABLED-UPLINK", "2": "ENABLED"}
    assert flows_after(204, "a=rtcp-mux") == {"1": "ENABLED"}
    stage.hang_up()
    stage.pcf.expect("delete").grant()
    assert stage.daemon.expect(n5_answers=4, n5_requests_pending=0)["n5_requests"] == 4
    assert stage.pcf.sessions == {}


def test_a_forked_call_ends_with_the_winners_media_N5_10(lab):
    stage = Stage(lab, address="2001:db8:a::10")
    phone, core = stage.phone, stage.core
    stage.invite = phone.send(phone.originate("INVITE").with_sdp(sdp(phone, 50000)))
    phone.response_to(stage.invite, 100)
    stage.arrived = core.request("INVITE")

    def answer_as(tag, status, port, kind):
        response = stage.arrived.response(status).set("To", f"{stage.arrived['To']};tag={tag}")
        response.set("Contact", core.contact).set("Record-Route", *core.record_routes(stage.arrived))
        core.send(response.with_sdp(sdp(phone, port).replace(phone.address, "2001:db8:c::9")))
        request = stage.pcf.expect(kind)
        request.grant()
        phone.response_to(stage.invite, status)
        assert request.data["medComponents"]["1"]["medSubComps"]["1"]["fDescs"][0].endswith(f"2001:db8:c::9 {port}")
        return request.data

    assert answer_as("one", 183, 40000, "create")["ueIpv6"] == "2001:db8:a::10"
    assert answer_as("two", 183, 42000, "patch")["sipForkInd"] == "SEVERAL_DIALOGUES"
    assert answer_as("one", 200, 40000, "patch")["sipForkInd"] == "SINGLE_DIALOGUE"


@pytest.mark.parametrize("problem, status", [
    ({}, 500), ({"acceptableServInfo": {"marBwUl": "24 Kbps", "marBwDl": "24 Kbps"}}, 488)])
def test_a_refusal_ends_the_call_N5_09(lab, problem, status):
    stage = Stage(lab)
    stage.dial()
    stage.pcf.expect("create").respond(403, {"cause": "REQUESTED_SERVICE_NOT_AUTHORIZED", **problem})
    assert "403 REQUESTED_SERVICE_NOT_AUTHORIZED" in stage.phone.response_to(stage.invite, status)["Warning"]
    stage.core.request("ACK")
    stage.core.request("BYE")


def test_the_charging_id_reaches_the_core_N5_08_MO_16(lab):
    stage = Stage(lab)
    path = stage.call()
    assert stage.pcf.notify(path, "CHARGING_CORRELATION", anChargAddr={"anChargIpv4Addr": "203.0.113.1"},
                            anChargIds=[{"accNetChaIdValue": 0xABCD}]) == 204
    stage.phone.send(stage.dialog.new_request("UPDATE"))
    vector = stage.core.request("UPDATE")["P-Charging-Vector"].lower()
    assert "=203.0.113.1" in vector and "0000abcd" in vector


@pytest.mark.parametrize("shards", [1, 2])
def test_a_termination_releases_the_call_and_deletes_the_session_N5_07(lab, shards):
    stage = Stage(lab, node={"shards": shards})
    path = stage.call()
    uri = stage.pcf.sessions[path]["notifUri"]
    assert stage.pcf.terminate(path) == 204
    bye = stage.core.request("BYE")
    assert bye["Reason"].startswith("SIP;cause=503")
    stage.core.send(bye.response(200))
    stage.pcf.expect("delete").grant()
    stage.daemon.expect(n5_requests_pending=0, policy_sessions=0)
    assert stage.pcf.ask(uri + "/terminate", {"termCause": "PDU_SESSION_TERMINATION"}) == 404


def test_a_lost_bearer_releases_the_call_with_its_cause(lab):
    stage = Stage(lab, timers={"media_loss_ms": 100})
    path = stage.call()
    report = {"mcResourcStatus": "INACTIVE", "flows": [{"medCompN": 1}]}
    assert stage.pcf.notify(path, "FAILED_RESOURCES_ALLOCATION", ranNasRelCauses=[{"5gSmCause": 26}],
                            failedResourcAllocReports=[report]) == 204
    assert stage.core.request("BYE")["Reason"].startswith("5GSM;cause=26")
    stage.pcf.expect("delete")


def test_the_signalling_path_has_a_session_of_its_own_N5_11(lab):
    stage = Stage(lab, policy={"signalling_path": True})
    creation = stage.pcf.expect("create")
    (component,) = creation.data["medComponents"].values()
    assert (component["medCompN"], component["medType"]) == (0, "CONTROL")
    assert component["medSubComps"]["0"]["flowUsage"] == "AF_SIGNALLING"
    path = creation.grant()
    stage.daemon.expect(n5_answers=1)
    assert stage.pcf.notify(path, "FAILED_RESOURCES_ALLOCATION") == 204
    stage.core.response_to(stage.core.send(stage.core.terminate("MESSAGE", stage.phone.identity)), 500)


def test_bad_notifications_are_refused_and_change_nothing(lab):
    stage = Stage(lab)
    pcf, path = stage.pcf, stage.call()
    uri, ending = pcf.sessions[path]["notifUri"], {"termCause": "PDU_SESSION_TERMINATION"}
    assert pcf.ask(uri + "/terminate", "{") == 400
    assert pcf.ask(uri + "/notify", {"evNotifs": 5}) == 400
    assert pcf.ask(uri + "/terminate", ending, "PUT") == 405
    assert pcf.ask(uri + "/other", ending) == 404
    assert pcf.ask(uri + "/terminate", {**ending, "padding": "x" * 300_000}) == 413
    assert pcf.terminate(path, source=stage.core.address) is None
    stage.daemon.expect(n5_bad_notifications=5, n5_connections_refused=1, n5_notifications=0)
    hang_up(stage.dialog, stage.core)
