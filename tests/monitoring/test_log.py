"""The running daemon's log."""

import contextlib
import json
import os
import signal
import subprocess
from datetime import datetime

from lab import calls
from lab.daemon import BIN
from lab.waiting import PATIENCE, wait_for
from scraping import samples
from settings import QUICK_ALARMS


def test_json_lines_tell_of_refusals_and_alarms(wired):
    lab = wired.start(log={"format": "json", "refusal_summary_s": 1}, alarms=QUICK_ALARMS)
    phone = lab.phone()
    for _ in range(25):
        phone.clear.sendto(b"\x1b[2J\r\n\r\n", (phone.pcscf, 5060))

    def lines(start):
        parsed = map(json.loads, lab.daemon.log().split("\n")[:-1])
        return [line for line in parsed if line["message"].startswith(start)]

    wait_for(lambda: sum(line.get("sip_malformed", 0) for line in lines("refused")) == 25, "the refusals")
    lab.home.run("ip link set core1 down")
    (alarm,) = wait_for(lambda: lines("alarm"), "an alarm")
    assert (alarm["level"], alarm["raised"], alarm["subject"]) == ("warning", "link_down", "core")
    assert datetime.fromisoformat(alarm["time"]).tzinfo


def test_a_blocked_standard_error_holds_up_nothing(lab):
    lab.wire().start(alarms=QUICK_ALARMS).daemon.process.terminate()
    lab.daemon.process.wait(PATIENCE)
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(writer, b"\n" * 4096)
    os.set_blocking(writer, True)
    with lab.node.entered():
        daemon = subprocess.Popen(["setpriv", "--pdeathsig=KILL", BIN / "pcscfd", "--config", "pcscfd.conf"],
                                  cwd=lab.folder, stderr=writer)
    for undo in lambda: os.close(reader), lambda: os.close(writer), daemon.kill:
        lab.owned.callback(undo)
    wait_for(lab.daemon.socket.exists, "pcscfd to start")
    for state, active in ("down", 1), ("up", 0):
        lab.home.run(f"ip link set core1 {state}")
        wait_for(lambda: samples(lab)['pcscf_alarms{kind="link_down"}'] == active, "a change, which is logged")
    assert lab.daemon.status()["name"] == "pcscf.example"
    calls.call_both_ways(lab.registered_phone(), lab.core)
    daemon.send_signal(signal.SIGTERM)
    assert daemon.wait(PATIENCE) == 0
