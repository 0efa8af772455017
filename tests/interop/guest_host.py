"""Network namespaces in the guest, whose sockets are used from outside. relay.py is the other end."""

import contextlib
import functools
import marshal
import socket
import threading
from pathlib import Path

from guest import GUEST_PATIENCE, RELAY_NIC
from lab.waiting import wait_for

OUTSIDE, RELAY = "10.255.0.1", ("10.255.0.2", 7000)


def start_relay(guest):
    guest.outside.run(f"ip address add {OUTSIDE}/30 dev {RELAY_NIC.tap}; ip link set {RELAY_NIC.tap} up")
    guest.run(f"ip address add {RELAY[0]}/30 dev {RELAY_NIC.interface}; ip link set {RELAY_NIC.interface} up")
    log = guest.writable / "relay.log"
    job = guest.start(["/usr/bin/python3", "-ISB", Path(__file__).with_name("relay.py"), *RELAY], guest.writable, log)
    wait_for(lambda: job.poll() is not None or "listening" in log.read_text(), "the relay", GUEST_PATIENCE)
    assert job.poll() is None, log.read_text()


class GuestSocket:
    def __init__(self, host, number):
        self.host, self.number = host, number

    def __getattr__(self, method):
        return functools.partial(self.host.ask, "call", self.number, method)


class GuestHost:
    """A fresh namespace, so that no test inherits SAs, rules or counts. It serves as the `machine` of Sockets."""

    def __init__(self, guest):
        self.guest, self.lock = guest, threading.Lock()
        self.link = guest.outside.socket()
        self.link.settimeout(GUEST_PATIENCE)
        self.link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.link.connect(RELAY)
        self.answers = self.link.makefile("rb")
        self.thread_id = self.ask("thread_id")

    def close(self):
        self.link.shutdown(socket.SHUT_RDWR)

    def ask(self, *request):
        data = marshal.dumps(tuple(int(part) if isinstance(part, int) else part for part in request))
        with self.lock:
            self.link.sendall(len(data).to_bytes(4, "big") + data)
            error, value = marshal.loads(self.answers.read(int.from_bytes(self.answers.read(4), "big")))
        if error:
            raise OSError(error, value)
        return value

    def socket(self, *arguments):
        return GuestSocket(self, self.ask("socket", *arguments))

    def accept(self, listener):
        return GuestSocket(self, self.ask("accept", listener.number))

    def readable(self, sockets, timeout):
        ready = self.ask("readable", [each.number for each in sockets], timeout)
        return [each for each in sockets if each.number in ready]

    def read(self, path):
        return self.ask("read", path)

    def run(self, *command, text=""):
        status, output = self.ask("run", command, text)
        assert status == 0, f"{command} {text}: {output}"
        return output

    def ip(self, *lines):
        """One process for all lines, since starting one is slow here."""
        return self.run("ip", "-batch", "-", text="".join(line + "\n" for line in lines))

    def nft(self, rules):
        self.run("nft", rules)

    @contextlib.contextmanager
    def holding(self, nic):
        self.guest.run(f"ip link set {nic.interface} netns {self.thread_id}")
        try:
            yield
        finally:
            self.ip(f"link set {nic.interface} netns 1")
