"""The lab with a pair: two machines with pcscfd and keepalived, and Redis with a replica and a Sentinel."""
import copy
import shutil
import subprocess
from pathlib import Path

from lab.namespace import Command, Namespace, stop
from lab.network import SIDES, Lab, wait_for
from lab.pcscfd import Pcscfd

REDIS = "203.0.113.100"
LINKS = (*SIDES, "management")
KEEPALIVED_CONF = Path(__file__).parents[2] / "docs" / "keepalived.conf"


class PairLab(Lab):
    """Each link is a switch in `world`."""

    def __init__(self) -> None:
        second = Namespace()
        super().__init__("veth")
        self.callback(second.close)
        self._add_veth("management", REDIS)
        self.nodes = [Node(self, 1, self.appliance), Node(self, 2, second)]

    def _add_veth(self, side: str, address: str) -> None:
        self.world.ip(f"link add name {side}0 address 02:00:00:00:00:01 type bridge mcast_snooping 0")
        self.world.ip(f"address add {address}/24 dev {side}0")
        self.world.ip(f"link set {side}0 up")

    def start(self, machine: Namespace, command: Command, log: Path) -> "subprocess.Popen[str]":
        with log.open("a") as output:
            process = machine.start(command, cwd=log.parent, stdout=output, stderr=output)
        self.callback(stop, process)
        return process

    def redis(self, port: int, *command: str) -> str:
        return subprocess.run(["redis-cli", "-h", REDIS, "-p", str(port), *command], capture_output=True,
                              text=True).stdout.strip()

    def _start_redis(self, port: int, lines: str, *options: str) -> "subprocess.Popen[str]":
        path = self.folder / f"redis{port}" / "redis.conf"
        path.parent.mkdir()
        path.write_text(f"bind {REDIS}\nport {port}\nprotected-mode no\n{lines}")
        process = self.start(self.world, ["redis-server", path, *options], path.with_name("log"))
        wait_for(lambda: self.redis(port, "PING") == "PONG", "Redis to start")
        return process

    def start_all(self) -> "subprocess.Popen[str]":
        """Returns the Redis master, once the first node is active and the second in step."""
        master = self._start_redis(6379, 'save ""\nrepl-diskless-sync-delay 0\n')
        self._start_redis(6380, f'save ""\nreplicaof {REDIS} 6379\n')
        wait_for(lambda: "state=online" in self.redis(6379, "INFO", "replication"), "the Redis replica")
        self._start_redis(26379, f"sentinel monitor pcscf {REDIS} 6379 1\n"
                                 "sentinel down-after-milliseconds pcscf 2000\n", "--sentinel")
        first, second = self.nodes
        first.start()
        wait_for(first.is_active, "the first node to become active")
        shutil.copytree(first.folder / "state", second.folder / "state")
        second.start()
        self.settle()
        return master

    def settle(self) -> tuple["Node", "Node"]:
        """Returns the active node and the standby, once both are fit."""
        def is_fit(node: Node) -> bool:
            counters = node.daemon.counters()
            return counters["redundancy_in_step"] == 1 and counters["redundancy_links_up"] == 2

        wait_for(lambda: all(map(is_fit, self.nodes)) and sum(node.is_active() for node in self.nodes) == 1,
                 "the pair to be in step", seconds=600)
        first, second = self.nodes
        return (first, second) if first.is_active() else (second, first)


class Node:
    daemon: Pcscfd
    keepalived: "subprocess.Popen[str] | None" = None

    def __init__(self, lab: PairLab, number: int, machine: Namespace) -> None:
        self._lab, self._number, self._machine = lab, number, machine
        self.folder = lab.folder / f"node{number}"
        self.folder.mkdir()
        for link in LINKS:
            lab.world.ip(f"link add name {link}{number} type veth peer name {link}0 netns {machine.path}")
            lab.world.run(["ethtool", "--offload", f"{link}{number}", "tx", "off"])
            lab.world.ip(f"link set {link}{number} up")
            machine.ip(f"link set {link}0 up")
        machine.ip(f"address add 203.0.113.{number}/24 dev management0")
        self.mend()

    def start(self) -> None:
        at, number = self._lab.addresses, self._number
        # The same lab, as seen from this machine.
        here = copy.copy(self._lab)
        here.folder, here.appliance = self.folder, self._machine
        self.daemon = Pcscfd(here, groups=f"""
redis = {{ sentinels = ["{REDIS}:26379"]; }};
redundancy = {{ local = "203.0.113.{number}:5070"; peer = "203.0.113.{3 - number}:5070";
               access_addresses = ["192.0.2.25{number}/24"]; access_witnesses = ["{at.gateway}"];
               core_addresses = ["198.51.100.25{number}/24"]; core_witnesses = ["{at.core}"]; }};""")
        self.start_keepalived()

    def start_keepalived(self) -> None:
        """Unless it is running."""
        if self.keepalived and self.keepalived.poll() is None:
            return
        path = self.folder / "keepalived.conf"
        path.write_text(KEEPALIVED_CONF.read_text().replace("/run/pcscfd", str(self.folder / "run")))
        self.keepalived = self._lab.start(
            self._machine, ["keepalived", "--dont-fork", "--log-console", "--no-syslog", "--vrrp", "--use-file", path,
                            "--pid", self.folder / "keepalived.pid", "--vrrp_pid", self.folder / "vrrp.pid"],
            self.folder / "keepalived.log")

    def is_active(self) -> bool:
        return self.daemon.counters()["redundancy_active"] == 1

    def cut(self, *links: str) -> None:
        """At the switch, so that the machine still sees a carrier."""
        for link in links:
            self._lab.world.ip(f"link set {link}{self._number} nomaster")

    def mend(self) -> None:
        for link in LINKS:
            self._lab.world.ip(f"link set {link}{self._number} master {link}0")
