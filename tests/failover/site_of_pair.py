"""Two machines, each with pcscfd and keepalived, on an access switch, a core switch and the management network."""

import contextlib
import json
import os
import select
import shutil
import signal
import socket
from http.client import HTTPConnection

from lab import calls
from lab.core import Core
from lab.daemon import ROOT, Daemon, configuration
from lab.network import CORE, PCSCF_ACCESS, PCSCF_CORE, PHONE, Lab, add_addresses, connect
from lab.phone import Phone
from lab.waiting import PATIENCE, wait_for
from servers import add_switch

ROUTER = {4: "192.0.2.254", 6: "2001:db8:a::254"}
SHARED = (*PCSCF_ACCESS.values(), PCSCF_CORE[4])
SIDES = ("access", "core", "management")


class LastingPhone(Phone):
    """The sequence numbers that it gets may skip, but never repeat or fall."""

    def next_datagram(self):
        ready = select.select([self.clear, self.esp], [], [], PATIENCE)[0]
        if ready and ready[0] is self.esp:
            data = self.esp.recv(65535, socket.MSG_PEEK)
            esp = data if ":" in self.address else data[4 * (data[0] & 15):]
            sequence = int.from_bytes(esp[4:8], "big")
            assert sequence > self.last_sequence
            self.last_sequence = sequence - 1
        return super().next_datagram()


class Node:
    def __init__(self, site, number):
        self.site, self.number = site, number
        self.machine = site.namespace()
        self.folder = site.folder / f"node{number}"
        (self.folder / "run").mkdir(parents=True)
        self.mac = {side: f"02:00:00:00:0{index + 1}:0{number}" for index, side in enumerate(SIDES)}
        self.address, port = site.backend.plug(self.machine)
        self.ports = {"management": (site.backend.namespace, port)}
        for side, namespace in ("access", site.access), ("core", site.home):
            connect(self.machine, f"{side}0", namespace, f"node{number}")
            self.machine.run(f"ip link set {side}0 address {self.mac[side]}")
            self.ports[side] = namespace, f"node{number}"
        self.mend("access", "core")
        self.daemon = self.keepalived = None

    def start(self, **changes):
        (other,) = (node for node in self.site.nodes if node is not self)
        own = 250 + self.number
        pair = {"local": f"{self.address}:5070", "peer": f"{other.address}:5070",
                "access_addresses": [f"192.0.2.{own}/24", f"2001:db8:a::{own}/64"],
                "core_addresses": [f"198.51.100.{own}/24"],
                "access_witnesses": [ROUTER[4 if self.number == 1 else 6]], "core_witnesses": [CORE[4]]}
        changes["redundancy"] = {**pair, **changes.get("redundancy", {})}
        changes["redis"] = {**self.site.backend.keys, "name": self.site.name, **changes.get("redis", {})}
        self.daemon = Daemon(self.machine, self.folder, configuration(**changes))
        if self.keepalived is None:
            self.start_keepalived()
        return self

    def start_keepalived(self):
        text = (ROOT / "docs/keepalived.conf").read_text().replace("/run/pcscfd", str(self.folder / "run"))
        (self.folder / "keepalived.conf").write_text(text)
        self.keepalived = self.machine.start(
            ["keepalived", "--dont-fork", "--log-console", "--no-syslog", "--vrrp",
             "--use-file", self.folder / "keepalived.conf", "--pid", self.folder / "keepalived.pid",
             "--vrrp_pid", self.folder / "vrrp.pid"], self.folder, self.folder / "keepalived.log",
            start_new_session=True)

    def stop_keepalived(self):
        self.keepalived.terminate()
        self.keepalived.wait(PATIENCE)

    def copy_keys_from(self, other, names=("token.key", "store.key")):
        (self.folder / "state").mkdir(mode=0o700, exist_ok=True)
        for name in names:
            shutil.copy(other.folder / "state" / name, self.folder / "state")
        return self

    def kill(self):
        self.daemon.process.kill()
        self.daemon.process.wait()
        print(self.daemon.log())
        self.daemon = None

    def cut(self, *sides):
        """At the switch, so that the machine still sees a carrier."""
        for namespace, port in map(self.ports.get, sides):
            namespace.run(f"ip link set {port} nomaster")

    def mend(self, *sides):
        for namespace, port in map(self.ports.get, sides):
            namespace.run(f"ip link set {port} master switch")

    def addresses(self):
        """The shared ones that keepalived has put on the twins."""
        found = json.loads(self.machine.run("ip -json address"))
        return {entry["local"] for interface in found for entry in interface["addr_info"]} & set(SHARED)

    def becomes(self, role):
        wait_for(lambda: self.daemon.status()["role"] == role, f"node {self.number} to be {role}")
        return self

    def check(self, path):
        """The HTTP status of a health check."""
        with self.machine.entered(), contextlib.closing(HTTPConnection("127.0.0.1", 9560, PATIENCE)) as connection:
            connection.request("GET", path)
            return connection.getresponse().status

    def logs(self, text):
        wait_for(lambda: text in self.daemon.log(), f"node {self.number} to log '{text}'")

    def close(self):
        if self.keepalived:
            if self.keepalived.poll() is None:
                os.killpg(self.keepalived.pid, signal.SIGKILL)
            print((self.folder / "keepalived.log").read_text())
        if self.daemon:
            self.daemon.process.send_signal(signal.SIGCONT)
            self.daemon.stop()


class Site(Lab):
    def __init__(self, folder, backend, name="default"):
        super().__init__(folder)
        self.backend, self.name = backend, name
        self.access_device = self.home_device = "switch"
        add_switch(self.access, "switch", *ROUTER.values())
        add_switch(self.home, "switch", CORE[4])
        self.core = Core(self.home, CORE[4], PCSCF_CORE[4])
        self.nodes = [Node(self, 1), Node(self, 2)]
        for node in self.nodes:
            self.owned.callback(node.close)

    def phone(self, address=PHONE[4]):
        add_addresses(self.access, "switch", address)
        return LastingPhone(self.access, address, PCSCF_ACCESS[6 if ":" in address else 4], next(self.numbers))

    def start_pair(self, **changes):
        """The standby has another number of shards."""
        first, second = self.nodes
        first.start(**changes).becomes("active")
        second.copy_keys_from(first).start(node={"shards": 2}, **changes)
        self.settle(first, second)
        return first, second

    def settle(self, active, standby):
        """Waits until the two have these roles, are in step, and have told the neighbours."""
        active.daemon.expect(redundancy_active=1, redundancy_in_step=1, redundancy_links_up=2)
        standby.daemon.expect(redundancy_active=0, redundancy_in_step=1, redundancy_links_up=2)
        wait_for(lambda: not standby.addresses(), "the standby to be without the addresses")
        self.moves_to(active)

    def moves_to(self, node):
        """Neighbours that knew the addresses must learn the new place unasked."""
        node.becomes("active")
        for side, namespace in ("access", self.access), ("core", self.home):
            wait_for(lambda: all(entry.get("lladdr", node.mac[side]) == node.mac[side] for entry in
                                 json.loads(namespace.run("ip -json neighbour")) if entry["dst"] in SHARED),
                     f"the {side} network to learn of node {node.number}")

    def serves(self, *phones):
        """Each phone calls and is called, on the SAs that it has."""
        for phone in phones:
            calls.call_both_ways(phone, self.core)
