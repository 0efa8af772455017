"""Whatever becomes of snmpd, pcscfd goes on, and finds it again."""

import os
import re
import resource
import signal

from lab import calls
from lab.waiting import PATIENCE, wait_for


class Wrapped:
    """A namespace whose programs start inside another command."""

    def __init__(self, namespace, *wrapper):
        self.namespace, self.wrapper, self.run = namespace, wrapper, namespace.run

    def start(self, command, *arguments):
        return self.namespace.start([*self.wrapper, *command], *arguments)


def test_snmpd_may_come_late_and_restart_and_misses_no_alarm(snmp):
    # A busy node's descriptors are beyond what select() takes.
    assert resource.getrlimit(resource.RLIMIT_NOFILE)[1] >= 2048
    crowded = Wrapped(snmp.lab.node, "bash", "-c", 'ulimit -Sn 2048; for n in {3..1100}; do [ $n = 255 ] || '
                                                   'eval "exec $n</dev/null"; done; exec "$@"', "bash")
    lab = snmp.start_pcscfd(machine=crowded)
    lab.registered_phone()
    for state, line in ("down", "raised"), ("up", "cleared"):
        lab.home.run(f"ip link set core1 {state}")
        wait_for(lambda: f"link_down {line}" in lab.daemon.log(), f"the alarm to be {line}")

    snmp.start_snmpd()
    snmp.expect_trap("pcscfLinkDownRaised", "core")
    snmp.expect_trap("pcscfLinkDownCleared", "core")
    lab.access.run("ip link set access1 down")
    snmp.expect_trap("pcscfLinkDownRaised", "access")

    snmp.kill_snmpd()
    lab.daemon.expect(snmp_connected=0)
    snmp.start_snmpd()
    snmp.expect_trap("pcscfLinkDownRaised", "access")
    snmp.await_subagent()
    snmp.expect({"pcscfRegistrations.0": "1", "pcscfLinkUp.access": "false(2)"})
    lab.daemon.expect(snmp_connected=1, snmp_notifications=4, snmp_notifications_lost=0)


def test_a_hung_snmpd_holds_up_neither_calls_nor_the_shell_nor_stopping(snmp):
    snmp.start_snmpd()
    snmp.snmpd.send_signal(signal.SIGSTOP)
    lab = snmp.start_pcscfd()
    calls.call_both_ways(lab.registered_phone(), lab.core)
    lab.daemon.expect(snmp_connected=0, calls_answered=2)
    lab.daemon.process.terminate()
    assert lab.daemon.process.wait(PATIENCE) == 0


def test_a_hung_snmpd_gets_each_notification_once_when_it_wakes(snmp):
    lab = snmp.start()
    snmp.snmpd.send_signal(signal.SIGSTOP)
    for sent, state in enumerate(("down", "up"), 1):
        lab.home.run(f"ip link set core1 {state}")
        lab.daemon.expect(snmp_notifications=sent)
    snmp.snmpd.send_signal(signal.SIGCONT)
    snmp.expect_trap("pcscfLinkDownRaised", "core")
    snmp.expect_trap("pcscfLinkDownCleared", "core")
    snmp.expect({"pcscfLinkUp.core": "true(1)"})
    assert len(snmp.traps()) == 2


def test_the_library_opens_no_file_of_its_own(snmp):
    snmp.start_snmpd()
    trace = snmp.folder / "files"
    lab = snmp.start_pcscfd(machine=Wrapped(snmp.lab.node, "env", "ASAN_OPTIONS=detect_leaks=0", "strace", "-D", "-f",
                                            "--seccomp-bpf", "-e", "trace=%file", "-o", trace))
    snmp.await_subagent()
    (thread,) = (task for task in os.listdir(f"/proc/{lab.daemon.process.pid}/task")
                 if open(f"/proc/{lab.daemon.process.pid}/task/{task}/comm").read() == "pcscf-snmp\n")
    paths = set(re.findall(rf'^{thread} +\w+\((?:AT_FDCWD, )?"(.+?)"', trace.read_text(), re.M))
    assert "pcscfd.conf" in trace.read_text()
    # Nothing can be below /dev/null. The rest is the C library's and OpenSSL's.
    assert {path for path in paths if not re.match(r"/dev/null|/dev$|/proc/|/sys/|/usr/(lib|share)/locale|/usr/lib/ssl|"
                                                   r"/usr/lib/[^/]*/gconv|/etc/localtime", path)} == set()
