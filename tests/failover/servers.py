"""Redis and its Sentinel on a management network, with the access rules that docs/failover.md gives."""

import itertools
import re
import subprocess

from lab.daemon import ROOT
from lab.network import add_addresses, connect
from lab.waiting import PATIENCE, wait_for

ADDRESS = "203.0.113.100"
PASSWORD, SENTINEL_PASSWORD, ADMIN_PASSWORD = "redis-secret-17", "sentinel-secret-23", "admin-secret-42"
SENTINEL_PORT = 26379
MANUAL = (ROOT / "docs/failover.md").read_text()


def documented_rule(user, password):
    return re.search(rf"^ *(user {user} .*)$", MANUAL, re.MULTILINE)[1].replace(">PASSWORD", f">{password}")


def add_switch(namespace, name, *addresses):
    namespace.run(f"ip link add {name} address 02:00:00:00:00:01 type bridge mcast_snooping 0; ip link set {name} up")
    add_addresses(namespace, name, *addresses)


class Backend:
    def __init__(self, namespace, folder):
        self.namespace, self.folder = namespace, folder
        self.processes = {}
        self.hosts = itertools.count(1)
        add_switch(namespace, "switch", ADDRESS)
        (folder / "redis.password").write_text(PASSWORD + "\n")
        (folder / "sentinel.password").write_text(SENTINEL_PASSWORD)
        self.keys = {"server": f"{ADDRESS}:6379", "user": "pcscf", "password_file": str(folder / "redis.password")}

    def plug(self, machine):
        """Returns the machine's address, and the name of its port on the switch."""
        number = next(self.hosts)
        connect(machine, "management0", self.namespace, f"host{number}")
        self.namespace.run(f"ip link set host{number} master switch")
        add_addresses(machine, "management0", f"203.0.113.{number}")
        return f"203.0.113.{number}", f"host{number}"

    def start(self, port, lines, *options):
        folder = self.folder / f"redis{port}"
        folder.mkdir(exist_ok=True)
        lines = [f"bind {ADDRESS}", f"port {port}", f"requirepass {ADMIN_PASSWORD}", *lines]
        (folder / "redis.conf").write_text("".join(line + "\n" for line in lines))
        self.processes[port] = self.namespace.start(["redis-server", "redis.conf", *options], folder, folder / "log")
        wait_for(lambda: self.ask("PING", port=port) == "PONG", f"Redis on port {port}")

    def start_server(self, port=6379, *lines):
        """It has on disk only what a test tells it to SAVE."""
        self.start(port, ['save ""', f"masterauth {ADMIN_PASSWORD}", "repl-diskless-sync-delay 0",
                          documented_rule("pcscf", PASSWORD), *lines])

    def start_with_sentinel(self):
        """A master, a replica on port 6380, and a Sentinel. pcscfd is also told of a Sentinel that is not there."""
        self.start_server()
        self.start_server(6380, f"replicaof {ADDRESS} 6379")
        wait_for(lambda: "state=online" in self.ask("INFO", "replication"), "the replica")
        self.start(SENTINEL_PORT, [f"sentinel monitor pcscf {ADDRESS} 6379 1",
                                   f"sentinel auth-pass pcscf {ADMIN_PASSWORD}",
                                   "sentinel down-after-milliseconds pcscf 2000",
                                   "sentinel failover-timeout pcscf 5000",
                                   documented_rule("pcscf-sentinel", SENTINEL_PASSWORD)], "--sentinel")
        wait_for(lambda: "master-link-status\nok" in self.ask("SENTINEL", "REPLICAS", "pcscf", port=SENTINEL_PORT),
                 "the Sentinel to find the replica")
        del self.keys["server"]
        self.keys.update(sentinels=[f"{ADDRESS}:{SENTINEL_PORT + 1}", f"{ADDRESS}:{SENTINEL_PORT}"],
                         sentinel_user="pcscf-sentinel", sentinel_password_file=str(self.folder / "sentinel.password"))

    def kill(self, port=6379):
        self.processes[port].kill()
        self.processes[port].wait()

    def ask(self, *command, port=6379):
        with self.namespace.entered():
            return subprocess.run(["redis-cli", "-h", ADDRESS, "-p", str(port), "-a", ADMIN_PASSWORD, *command],
                                  capture_output=True, text=True, errors="replace", timeout=PATIENCE).stdout.strip()

    def meta(self, field, name="default", port=6379):
        return self.ask("HGET", f"pcscf:{name}:meta", field, port=port)

    def count(self, kind, name="default", port=6379):
        """Of the records of one kind: 1 for UEs, 3 for calls."""
        script = ("local n = 0 for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do "
                  f"if field:byte(9) == {kind} then n = n + 1 end end return n")
        return int(self.ask("EVAL", script, "1", f"pcscf:{name}:records", port=port))
