"""The interactive shell, through a pseudo-terminal."""

import re

import pexpect
import pytest

from lab.daemon import BIN, ROOT
from lab.waiting import PATIENCE
from operator_tools import ctl, terminal

PROMPT = "pcscf.example> "
UP = "\x1b[A"


class Shell:
    def __init__(self, program, arguments, home, **size):
        self.child = terminal(program, arguments, home, **size)
        self.child.delaybeforesend = None
        self.banner = self.until(PROMPT)

    def until(self, text):
        self.child.expect_exact(text)
        return self.child.before.replace("\r", "")

    def type(self, keys, until=PROMPT):
        self.child.send(keys)
        return self.until(until)

    def leave(self, keys="exit\r"):
        self.type(keys, pexpect.EOF)
        self.child.close()
        assert self.child.exitstatus == 0


@pytest.fixture
def open_shell(node, tmp_path):
    opened = []

    def make(*options, **size):
        opened.append(Shell(BIN / "pcscfctl", ["--socket", node.daemon.socket, *options], tmp_path, **size))
        return opened[-1]

    yield make
    for shell in opened:
        shell.child.close(force=True)


def test_abbreviations_run_unless_they_are_ambiguous(open_shell):
    shell = open_shell()
    assert re.search(r"^access +access0", shell.type("sh int\r"), re.M)
    assert '"c" is ambiguous: ' in shell.type("sh c\r")
    assert '"show" needs one of: status, ' in shell.type("show\r")
    assert "usage: show ue UE" in shell.type("show ue\r")
    assert "limit counts from 1 to" in shell.type("sh reg l 0\r")
    assert "a quote is not closed" in shell.type("show ue 'a\r")
    assert "Registrations: 0" in shell.type("sh reg sec dig l 5\r")
    shell.leave("q\r")


def test_tab_completes_names_keywords_and_choices(open_shell):
    shell = open_shell()
    echoed = re.sub(r"\x1b\[\d+G", "", shell.type("sh\treg\tse\td\t\r"))
    assert echoed.startswith("show registrations security digest")
    listed = shell.type("show co\t")
    assert re.findall(r"^  (\w+)", listed, re.M) == ["counters", "config"]
    assert "node.name" in shell.type("n\tma\tnode.n\r")
    shell.leave("\x04")


def test_a_question_mark_explains_and_keeps_the_line(open_shell):
    shell = open_shell()
    assert re.search(r"^  reload +read the configuration again", shell.type("?"), re.M)
    assert re.search(r"^  UE +an address", shell.type("show ue ?"), re.M)
    assert "no UE is known as who?" in shell.type("'who?'\r")
    assert "drain [on | off]" in shell.type("help dr\t\r")


def test_history_is_recalled_in_this_shell_and_the_next(open_shell):
    shell = open_shell()
    shell.type("show interfaces\r")
    assert "access0" in shell.type(UP + "\r")
    shell.leave("\x04")
    assert "access0" in open_shell().type(UP + "\r")


def test_ctrl_c_drops_a_line_and_ends_top_but_not_the_shell(open_shell):
    shell = open_shell(rows=24, columns=80)
    shell.type("drain", until="drain")
    shell.type("\x03")
    shell.type("top\r", until="\x1b[H\x1b[J")
    screen = shell.until("\x1b[H\x1b[J").splitlines()
    assert len(screen) < 24 and max(map(len, screen)) <= 80
    assert all(title in "".join(screen) for title in ("PER S", "LATENCY", "LOAD", "DROPPED"))
    shell.type("\x03")
    assert re.search(r"^draining +no", shell.type("show status\r", until="log level"), re.M)


def test_long_output_is_paged(node, open_shell):
    shell = open_shell(rows=10)
    everything = [line.split()[0] for line in ctl(node, "show counters all").stdout.splitlines()]

    def names(text):
        return re.findall(r"(\w+) +\d+$", text, re.M)

    assert names(shell.type("show counters all\r", until="--More--")) == everything[:9]
    assert names(shell.type("\r", until="--More--").replace("\x1b[K", "")) == everything[9:10]
    assert names(shell.type(" ", until="--More--").replace("\x1b[K", "")) == everything[10:19]
    assert names(shell.type("q")) == []
    shell.type("show counters all\r", until="--More--")
    assert names(shell.type("\x03")) == []
    shell.type("show counters all\r", until="--More--")
    assert names(shell.type("a"))[-1] == everything[-1]
    assert names(open_shell("--no-pager", rows=10).type("show counters all\r")) == everything


def test_the_demo_opens_the_shell_on_a_busy_lab(tmp_path):
    shell = Shell(ROOT / "tools/demo", ["--shell", "--minutes", "1"], tmp_path, rows=500)
    try:
        assert "Registrations: 24" in shell.type("show registrations\r")
        shell.child.send("top\r")
        shell.child.expect(r"calls_answered +[1-9]")
        shell.type("\x03")
        assert "Binding of " in shell.type("show ue 100.64.0.1\r")
        folder = re.search(r"For reload: +(.*)/pcscfd.conf", shell.banner)[1]
        shell.leave()
        assert not ROOT.joinpath(folder).exists()
    finally:
        shell.child.close(force=True)


def test_the_shell_outlives_a_daemon_that_stops_under_it(lab, tmp_path):
    shell = Shell(BIN / "pcscfctl", ["--socket", lab.wire().start().daemon.socket], tmp_path)
    try:
        shell.type("top\r", until="LATENCY")
        lab.daemon.process.terminate()
        assert "closed before it had answered" in shell.until(PROMPT)
        assert lab.daemon.process.wait(PATIENCE) == 0
        assert "Is pcscfd running?" in shell.type("show status\r")
        shell.leave()
    finally:
        shell.child.close(force=True)
