"""Network namespaces that have no name and vanish with the test process."""

import contextlib
import ctypes
import fcntl
import functools
import os
import select
import socket
import struct
import subprocess
from pathlib import Path

from lab.waiting import PATIENCE

CLONE_NEWUSER, CLONE_NEWNET = 0x10000000, 0x40000000
TUNSETIFF, IFF_TAP, IFF_NO_PI = 0x400454CA, 0x2, 0x1000
LIBC = ctypes.CDLL(None, use_errno=True)
IS_REAL_ROOT = os.geteuid() == 0 and Path("/proc/self/uid_map").read_text().split() == ["0", "0", "4294967295"]


def call_libc(name, *arguments):
    if getattr(LIBC, name)(*arguments) != 0:
        raise OSError(ctypes.get_errno(), f"{name}: {os.strerror(ctypes.get_errno())}; these tests need namespaces")


@functools.cache
def leave_host_network():
    """Cuts this process off from the host's network for good. It must not have started a thread yet."""
    uid, gid = os.geteuid(), os.getegid()
    if uid != 0:
        call_libc("unshare", CLONE_NEWUSER)
        for name, text in ("setgroups", "deny"), ("uid_map", f"0 {uid} 1"), ("gid_map", f"0 {gid} 1"):
            Path("/proc/self", name).write_text(text)
    call_libc("unshare", CLONE_NEWNET)
    os.environ["PATH"] += ":/usr/sbin:/sbin"


def open_present_namespace():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


@contextlib.contextmanager
def coming_back():
    home = open_present_namespace()
    try:
        yield
    finally:
        call_libc("setns", home, CLONE_NEWNET)
        os.close(home)


class Namespace:
    """Owns the sockets, devices and processes made through it."""

    def __init__(self):
        leave_host_network()
        self.owned = contextlib.ExitStack()
        with coming_back():
            call_libc("unshare", CLONE_NEWNET)
            self.descriptor = open_present_namespace()
            Path("/proc/sys/net/ipv6/conf/default/accept_dad").write_text("0")
        self.owned.callback(os.close, self.descriptor)
        self.path = f"/proc/{os.getpid()}/fd/{self.descriptor}"
        self.run("ip link set lo up")

    def close(self):
        self.owned.close()

    @contextlib.contextmanager
    def entered(self):
        with coming_back():
            call_libc("setns", self.descriptor, CLONE_NEWNET)
            yield

    def socket(self, *arguments):
        with self.entered():
            return self.owned.enter_context(socket.socket(*arguments))

    def accept(self, listener):
        return self.owned.enter_context(listener.accept()[0])

    @staticmethod
    def readable(sockets, timeout):
        return select.select(sockets, [], [], timeout)[0]

    def tap(self, name):
        """Makes a TAP interface, and returns the file that carries its frames."""
        with self.entered():
            tap = self.owned.enter_context(open("/dev/net/tun", "r+b", buffering=0))
            fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TAP | IFF_NO_PI))
        return tap

    def run(self, script):
        """Runs shell lines that must all succeed, and returns their output."""
        with self.entered():
            result = subprocess.run(["sh", "-ec", script], text=True, capture_output=True, timeout=PATIENCE)
        assert result.returncode == 0, f"{script}: {result.stdout}{result.stderr}"
        return result.stdout

    def start(self, command, folder, log, **options):
        """Starts a program in `folder`. It is killed with the namespace, or if the test process dies."""
        with self.entered(), open(log, "wb") as output:
            process = subprocess.Popen(["setpriv", "--pdeathsig=KILL", *command], cwd=folder, stdout=output,
                                       stderr=output, **{"stdin": subprocess.DEVNULL, **options})
        self.owned.enter_context(process)
        self.owned.callback(process.kill)
        return process
