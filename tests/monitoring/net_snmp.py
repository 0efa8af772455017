"""Net-SNMP's servers and tools, in the lab's namespace and on its files alone. snmpd has the manual's configuration."""

import re
import shlex
import tempfile
from pathlib import Path

from lab.daemon import ROOT
from lab.waiting import PATIENCE, wait_for
from settings import QUICK_ALARMS

PCSCF = ".1.3.6.1.4.1.8072.9999.9999.5060"
SIP = ".1.3.6.1.2.1.149"
V2C = "-v2c -c a-community"
V3 = '-v3 -l authPriv -u watcher -a SHA-256 -A "an authentication secret" -x AES -X "a privacy secret"'


def index(text):
    return ".".join(map(str, [len(text), *text.encode()]))


def mib_folders(folder):
    """Debian's only free copy of the base modules is in erlang-snmp."""
    base = folder / "mibs"
    base.mkdir(exist_ok=True)
    for module in "SNMPv2-SMI", "SNMPv2-TC", "SNMPv2-CONF":
        (source,) = Path("/usr/lib/erlang/lib").glob(f"snmp-*/mibs/{module}.mib")
        (base / module).write_bytes(source.read_bytes())
    return f"{base}:/usr/share/snmp/mibs:{ROOT / 'mib'}"


class NetSnmp:
    def __init__(self, lab):
        self.lab, self.folder = lab, lab.folder
        self.environment = ["env", f"SNMPCONFPATH={self.folder}/none", f"SNMP_PERSISTENT_DIR={self.folder}/persistent",
                            f"MIBDIRS={mib_folders(self.folder)}", "MIBS=PCSCF-MIB"]
        manual = re.search(r"```snmpd.conf\n(.*?)```", (ROOT / "docs/monitoring.md").read_text(), re.S)[1]
        # A socket's path is short, and a test's folder may not be.
        self.socket = lab.owned.enter_context(tempfile.TemporaryDirectory()) + "/agentx/master"
        text = manual.replace("/run/agentx/master", self.socket).replace(" pcscfd pcscfd", "")
        assert f"\nagentXSocket unix:{self.socket}\n" in text
        (self.folder / "snmpd.conf").write_text(text)
        (self.folder / "snmptrapd.conf").write_text("authCommunity log a-community\n")
        self.snmpd = None
        self.traps_taken = 0
        self.serve("snmptrapd", "-X", "-n", "-OsQ", "-F", r"trap %v\n", "udp:127.0.0.1:162")

    def serve(self, program, *options):
        log = self.folder / f"{program}.log"
        command = [*self.environment, program, "-f", "-Lo", "-C", "-c", f"{program}.conf", *options]
        process = self.lab.node.start(command, self.folder, log)
        wait_for(lambda: "NET-SNMP version" in log.read_text() or process.poll() is not None, f"{program} to start")
        assert process.poll() is None, log.read_text()
        return process

    def start_snmpd(self):
        self.snmpd = self.serve("snmpd", "-I", "-smux")

    def kill_snmpd(self):
        self.snmpd.kill()
        self.snmpd.wait()

    def start_pcscfd(self, **changes):
        """With alarms that follow their conditions at once."""
        changes["alarms"] = {**QUICK_ALARMS, **changes.get("alarms", {})}
        return self.lab.start(snmp={"agentx_socket": self.socket, "retry_ms": 100}, **changes)

    def start(self, **changes):
        self.start_snmpd()
        self.start_pcscfd(**changes)
        self.await_subagent()
        return self.lab

    def await_subagent(self):
        wait_for(lambda: f"{SIP}.1.4.1.1.2.1.{index('ACK')}" in self.walk(SIP), "the subagent to register")

    def tool(self, line):
        return self.lab.node.run(f"{shlex.join(self.environment)} {line}")

    def walk(self, subtree, version=V3, program="snmpbulkwalk", names=False):
        """Each object as it is printed with its type, by its OID or its name."""
        text = self.tool(f"{program} {version} -t {PATIENCE} -OU {'-Os' if names else '-On'} 127.0.0.1 {subtree}")
        assert "Wrong Type" not in text, text
        return dict(line.split(" = ", 1) for line in text.splitlines())

    def named(self):
        """Our MIB's values, by the names that it gives them."""
        return {name: value.split(": ", 1)[1] for name, value in self.walk(PCSCF, names=True).items()}

    def expect(self, wanted):
        return wait_for(lambda: wanted.items() <= (found := self.named()).items() and found, f"SNMP to show {wanted}")

    def traps(self):
        """The name, subject and text of each of our notifications so far."""
        return re.findall(r"= (pcscf\w+)\tpcscfAlarmSubject\S*?(?:\".*?\")? = (.*?)\tpcscfAlarmText.*? = (.*?)\t.*\n",
                          (self.folder / "snmptrapd.log").read_text())

    def expect_trap(self, name, subject, meanwhile=lambda: None):
        """It must be the next one. Returns its text."""
        wait_for(lambda: len(self.traps()) > self.traps_taken or meanwhile() and False, name)
        trap = self.traps()[self.traps_taken]
        self.traps_taken += 1
        assert trap[:2] == (name, subject)
        return trap[2]
