"""dnsmasq as the only server of the zone `example`, in the home network's namespace."""

import re
import signal

from lab.network import add_addresses
from lab.waiting import PATIENCE, wait_for

ADDRESS = "198.51.100.53"


def host(name, *addresses):
    return f"--host-record={name},{','.join(addresses)}"


def srv(name, target, priority=0, weight=0, port=5060):
    return f"--srv-host={name},{target},{port},{priority},{weight}"


def naptr(name, order, service, replacement):
    return f"--naptr-record={name},{order},10,s,{service},,{replacement}"


class Dnsmasq:
    def __init__(self, stage, *records, ttl=3600):
        self.stage, self.ttl, self.process = stage, ttl, None
        self.log = stage.folder / "dnsmasq.log"
        add_addresses(stage.home, stage.home_device, ADDRESS)
        self.serve(*records)

    def serve(self, *records):
        """Starts anew with these records."""
        if self.process:
            self.process.kill()
            self.process.wait(PATIENCE)
        self.process = self.stage.home.start(
            ["dnsmasq", "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--bind-interfaces",
             f"--listen-address={ADDRESS}", "--local=/example/", f"--local-ttl={self.ttl}", "--log-queries",
             "--log-facility=-", *records], self.stage.folder, self.log)
        wait_for(lambda: "started" in self.log.read_text() or self.process.poll() is not None, "dnsmasq to start")
        assert self.process.poll() is None, self.log.read_text()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def queries(self):
        """The type and name of each so far."""
        return re.findall(r"query\[(\w+)\] (\S+) from", self.log.read_text())
