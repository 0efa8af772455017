"""Who may do what, as the kernel's permissions on the sockets decide."""

import os
import stat
import subprocess

import pytest

from lab.daemon import BIN, configuration
from lab.namespace import IS_REAL_ROOT
from lab.waiting import PATIENCE
from operator_tools import ask, eventually_logged

USER, OPERATORS, READERS, OTHERS = 61000, 61001, 61002, 61003
CHANGES = [line.split() for line in ("drain", "release user1", "deregister user1", "set log-level debug", "reload")]


def as_member_of(group, lab, *words):
    """The folders above the program and above the socket's own may be closed to that user."""
    with open(BIN / "pcscfctl", "rb") as program:
        return subprocess.run([f"/proc/self/fd/{program.fileno()}", "--socket", "control.sock", *words],
                              pass_fds=[program.fileno()], cwd=lab.daemon.socket.parent, user=USER, group=OTHERS,
                              extra_groups=[group], text=True, capture_output=True, timeout=PATIENCE)


@pytest.mark.skipif(not IS_REAL_ROOT, reason="only root can act as other users")
def test_each_group_gets_its_own_access(lab):
    phone = lab.wire().start(management={"group": str(OPERATORS), "read_only_group": str(READERS)}).registered_phone()
    assert as_member_of(OTHERS, lab, "show", "status").returncode == 3

    assert phone.identity in as_member_of(READERS, lab, "show", "registrations").stdout
    for words in CHANGES:
        denied = as_member_of(READERS, lab, *words)
        assert denied.returncode == 4 and "needs full access" in denied.stderr
    eventually_logged(lab, rf"audit: denied user=\S+ uid={USER} .*command=drain")
    status = ask(lab, "show", "status")
    assert (status["draining"], status["log_level"], status["gauges"]["registrations"]) == (False, "info", 1)

    for words in CHANGES:
        assert as_member_of(OPERATORS, lab, *words).returncode == 0
    eventually_logged(lab, rf"audit: begun user=\S+ uid={USER} .*command=drain")

    # The folder is now open for passing through, so all else in it must be closed by itself.
    for entry in os.scandir(lab.daemon.socket.parent):
        assert not entry.stat().st_mode & stat.S_IRWXO, entry.name


def test_without_groups_the_folder_stays_closed(node):
    assert not node.daemon.socket.parent.stat().st_mode & stat.S_IRWXO
    assert not node.daemon.socket.with_name("read-only.sock").exists()


@pytest.mark.parametrize("keys, complaint", [({"group": "no-such-group"}, "management.group: there is no group"),
                                             ({"read_only_group": "root"}, "read_only_group has full access")])
def test_a_wrong_group_stops_the_start(lab, keys, complaint):
    (lab.folder / "pcscfd.conf").write_text(configuration(management=keys))
    daemon = lab.wire().node.start([BIN / "pcscfd", "--config", "pcscfd.conf"], lab.folder, lab.folder / "log")
    assert daemon.wait(PATIENCE) == 1 and complaint in (lab.folder / "log").read_text()
