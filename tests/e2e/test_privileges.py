"""What the running daemon may still do."""

import os
import pwd
import re
import tempfile
from pathlib import Path

import pytest

from lab import calls
from lab.namespace import IS_REAL_ROOT

DAC_READ_SEARCH, NET_BIND_SERVICE, NET_ADMIN, IPC_LOCK = (1 << bit for bit in (2, 10, 12, 14))
needs_root = pytest.mark.skipif(not IS_REAL_ROOT, reason="a user namespace has only one account")


def in_every_thread(daemon, field):
    threads = Path(f"/proc/{daemon.process.pid}/task").glob("*/status")
    return {re.search(rf"^{field}:\s*(.*)", status.read_text(), re.M)[1] for status in threads}


def capabilities(daemon):
    return {int(mask, 16) for field in ("CapPrm", "CapEff") for mask in in_every_thread(daemon, field)}


@pytest.fixture
def open_folder():
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        yield Path(name)


def test_every_thread_gives_up_what_it_does_not_need(lab):
    daemon = lab.wire().start(node={"shards": 2}).daemon
    (kept,) = capabilities(daemon)
    assert kept & ~(DAC_READ_SEARCH | NET_BIND_SERVICE | IPC_LOCK) == NET_ADMIN
    assert in_every_thread(daemon, "NoNewPrivs") == {"1"}


@needs_root
@pytest.mark.parametrize("driver", ["af_packet", "af_xdp"])
def test_another_account_serves_calls_and_hands_the_interfaces_back(lab, open_folder, driver):
    uid = pwd.getpwnam("nobody").pw_uid
    lab.wire().start(node={"user": "nobody", "run_dir": f"{open_folder}/run", "state_dir": f"{open_folder}/state"},
                     access={"driver": driver})
    assert in_every_thread(lab.daemon, "Uid") == {"\t".join([str(uid)] * 4)}
    assert {kept & ~(NET_BIND_SERVICE | IPC_LOCK) for kept in capabilities(lab.daemon)} == {NET_ADMIN}
    calls.call_both_ways(lab.registered_phone(), lab.core)
    assert lab.daemon.counters()["store_commit_failures"] == 0
    assert {file.stat().st_uid for file in (open_folder / "state").iterdir()} == {uid}
    lab.daemon.process.terminate()
    assert lab.daemon.process.wait() == 0
    assert "xdp" not in lab.node.run("ip link show access0")
    assert lab.node.run("tc filter show dev core0 ingress") == ""


@needs_root
def test_state_that_another_account_left_stops_the_start(lab, open_folder):
    (open_folder / "left-by-root").touch(0o600)
    os.chown(open_folder, pwd.getpwnam("nobody").pw_uid, -1)
    with pytest.raises(AssertionError, match=r"give \S+/left-by-root \(node.state_dir\) to node.user"):
        lab.wire().start(node={"user": "nobody", "run_dir": f"{open_folder}/run", "state_dir": str(open_folder)})


def test_an_unknown_account_stops_the_start(lab):
    with pytest.raises(AssertionError, match=r"there is no account no-such-one \(node.user\)"):
        lab.wire().start(node={"user": "no-such-one"})
