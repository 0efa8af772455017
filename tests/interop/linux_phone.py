"""A phone in which nothing is ours: SIPp speaks SIP and AKA, and the guest's kernel does ESP.

SIPp has one socket, which is the protected server port. An nftables source NAT, which Linux applies before it looks for
an SA, makes what SIPp sends leave from the protected client port, or from 5060 while it is clear.
"""

import re
import shlex
from pathlib import Path

from lab import aka
from lab.core import DOMAIN
from lab.ipsec import Ports, SaSet
from lab.sip import Message, parameters
from lab.waiting import wait_for
from xfrm import errors_in, xfrm_commands

SCENARIOS = Path(__file__).with_name("scenarios")
PORTS = Ports(port_c=41000, port_s=42000, spi_c=0x1111, spi_s=0xF0002222)
GO_AHEAD = Message("INFO sip:sipp SIP/2.0", [("To", "<sip:sipp>"), ("Call-ID", "registration"), ("CSeq", "1 INFO")])


class Sipp:
    """One run of a scenario. What the scenario logs as `name: value` is in `note`."""

    def __init__(self, phone, scenario, *options):
        self.files = {kind: phone.folder / f"{scenario}.{kind}" for kind in ("screen", "errors", "notes")}
        command = ["sipp", *options, "-sf", SCENARIOS / f"{scenario}.xml", "-i", phone.address, "-p", PORTS.port_s,
                   "-m", 1, "-default_behaviors", "all,-bye",
                   "-nostdin", "-trace_err", "-error_file", self.files["errors"],
                   "-trace_logs", "-log_file", self.files["notes"]]
        for name, value in phone.keys.items():
            command += ["-key", name, value]
        self.job = phone.shell.start(command, phone.folder, self.files["screen"])
        phone.owned.callback(self.stop)

    def read(self, kind):
        return self.files[kind].read_text() if self.files[kind].exists() else ""

    def note(self, name):
        def find():
            ended = self.job.poll() is not None
            lines = self.read("notes").split("\n")[:-1]
            found = [line.split(":", 1)[1].strip() for line in lines if line.startswith(f"{name}:")]
            assert found or not ended, f"SIPp ended without noting {name}"
            return found
        return wait_for(find, f"SIPp to note {name}")[0]

    def succeeds(self):
        assert self.job.wait() == 0

    def stop(self):
        self.job.kill()
        print(self.read("screen"), self.read("errors"))


class LinuxPhone:
    identity = f"sip:linux@{DOMAIN}"

    def __init__(self, shell, interface, address, pcscf, lab):
        self.shell, self.address, self.pcscf = shell, address, pcscf
        self.folder, self.owned = lab.folder, lab.owned
        self.sa_set = None
        self.keys = {"domain": DOMAIN, "identity": self.identity, "security_client": PORTS.security_client()}
        ours = f"ip daddr {pcscf} udp sport {PORTS.port_s}"
        # A retransmission that comes after SIPp has ended must not be quoted back in clear.
        rules = f"""table ip phone {{
                      chain ports {{
                        type nat hook postrouting priority srcnat
                        {ours} udp dport 5060 snat to {address}:5060
                        {ours} snat to {address}:{PORTS.port_c}
                      }}
                      chain quiet {{
                        type filter hook output priority filter
                        icmp type destination-unreachable drop
                      }}
                    }}"""
        shell.run(f"ip address add {address}/24 dev {interface}; nft {shlex.quote(rules)}")

    def register(self):
        """The SAs come from the 401 as SIPp got it: their keys from its nonce, the rest from its Security-Server."""
        sipp = Sipp(self, "register", f"{self.pcscf}:5060", "-cid_str", GO_AHEAD["Call-ID"], "-auth_uri", DOMAIN)
        server = self.keys["security_server"] = sipp.note("Security-Server")
        self.sa_set = SaSet.agreed(PORTS, server, aka.solve(parameters(sipp.note("WWW-Authenticate"))["nonce"]))
        (self.folder / "xfrm").write_text("\n".join(xfrm_commands(self.sa_set, self.address, self.pcscf)) + "\n")
        (self.folder / "go-ahead").write_bytes(bytes(GO_AHEAD))
        self.shell.run(f"cd {shlex.quote(str(self.folder))}; ip -batch xfrm; "
                       f"cat go-ahead >/dev/udp/{self.address}/{PORTS.port_s}")
        self.keys["service_route"] = sipp.note("Service-Route")
        sipp.succeeds()

    def call(self):
        Sipp(self, "call", f"{self.pcscf}:{self.sa_set.pcscf.port_s}").succeeds()

    def await_message(self):
        """Returns once SIPp listens."""
        sipp = Sipp(self, "receive_message")
        wait_for(lambda: f":{PORTS.port_s:04X} " in self.shell.run("cat /proc/net/udp"), "SIPp to listen")
        return sipp

    def xfrm_errors(self):
        return errors_in(self.shell.run("cat /proc/net/xfrm_stat"))

    def packets_by_spi(self):
        states = self.shell.run("ip -statistics -oneline xfrm state").splitlines()
        return {int(re.search(r"spi (\w+)", state)[1], 16): int(re.search(r"(\d+)\(packets\)\\\s+add ", state)[1])
                for state in states}
