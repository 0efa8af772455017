"""Debian's own kernel in QEMU, running the host's programs. guest-init is the other end."""

import contextlib
import itertools
import shlex
import subprocess
from typing import NamedTuple

from lab.namespace import Namespace
from lab.waiting import PATIENCE, wait_for

GUEST_PATIENCE = 3 * PATIENCE


class Nic(NamedTuple):
    tap: str
    interface: str
    pci_address: str


NICS = [Nic(f"tap{number}", f"eth{number}", f"0000:00:1{number}.0") for number in range(4)]
RELAY_NIC = NICS[3]


class Job:
    """A script that runs in the guest, handled like a subprocess.Popen."""

    def __init__(self, guest, script):
        self.guest, self.script = guest, script
        self.files = guest.channel / f"job{next(guest.numbers)}"
        self.file("sh").write_text(f"echo $$ >/run/{self.files.name}.pid\n{script}\n")
        guest.qemu.stdin.write(f"{self.files.name}\n".encode())

    def file(self, suffix):
        return self.files.with_suffix(f".{suffix}")

    def poll(self):
        self.guest.check_alive()
        return int(self.file("status").read_text()) if self.file("status").exists() else None

    def wait(self, timeout=GUEST_PATIENCE):
        wait_for(lambda: self.poll() is not None, self.script, timeout)
        return self.poll()

    def terminate(self, signal="TERM"):
        if self.poll() is None:
            Job(self.guest, f"kill -{signal} $(</run/{self.files.name}.pid)").wait()

    def kill(self):
        self.terminate("KILL")
        self.wait()


class Shell:
    """Runs things in the guest, as Namespace does on the host. `prefix` is a command to run them under."""

    def __init__(self, guest, prefix=""):
        self.guest, self.prefix = guest, prefix

    def run(self, script):
        job = Job(self.guest, f"{self.prefix} bash -ec {shlex.quote(script)}" if self.prefix else script)
        status, output = job.wait(), job.file("log").read_text()
        assert status == 0, f"{script}: {output}"
        return output

    def start(self, command, folder, log):
        log.touch()
        return Job(self.guest, f"cd {shlex.quote(str(folder))}\n"
                               f"exec {self.prefix} {shlex.join(map(str, command))} &>{shlex.quote(str(log))}")


def virtfs(tag, path, options=""):
    return ["-virtfs", f"local,mount_tag={tag},path={str(path).replace(',', ',,')},security_model=none{options}"]


class Guest(Shell):
    def __init__(self, cache, writable, channel):
        super().__init__(self)
        self.cache, self.writable, self.channel = cache, writable, channel
        self.console = channel / "console.log"
        self.numbers = itertools.count()
        self.outside = Namespace()

    def boot(self):
        command = ["qemu-system-x86_64", "-nodefaults", "-no-user-config", "-no-reboot", "-display", "none",
                   "-accel", "tcg", "-cpu", "max", "-m", "2G", "-serial", "stdio",
                   "-kernel", self.cache / "vmlinuz", "-initrd", self.cache / "initramfs",
                   "-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests no_timer_check",
                   *virtfs("root", "/", ",readonly=on,multidevs=remap"), *virtfs("channel", self.channel),
                   *virtfs("writable", self.writable)]
        for nic in NICS:
            command += ["-netdev", f"tap,id={nic.tap},ifname={nic.tap},script=no,downscript=no,vnet_hdr=off",
                        "-device", f"virtio-net-pci,netdev={nic.tap},addr={nic.pci_address[-4:]},romfile="]
        self.qemu = self.outside.start(command, self.channel, self.console, stdin=subprocess.PIPE, bufsize=0)
        wait_for(lambda: self.check_alive() or (self.channel / "ready").exists(), "the guest to boot", GUEST_PATIENCE)
        self.run(f"mount -t 9p -o trans=virtio,version=9p2000.L writable {shlex.quote(str(self.writable))}")

    def close(self):
        self.outside.close()

    def check_alive(self):
        assert self.qemu.poll() is None, self.console.read_text(errors="replace")

    @contextlib.contextmanager
    def plugged(self, nic, namespace, name):
        """The NIC's cable ends in the host's `namespace`, at an interface called `name`."""
        self.outside.run(f"ip link set {nic.tap} netns {namespace.path} name {name} up")
        try:
            yield
        finally:
            namespace.run(f"ip link set {name} netns {self.outside.path} name {nic.tap}")

    @contextlib.contextmanager
    def namespace(self, nic):
        """A fresh network namespace in the guest that holds `nic`, so that no test inherits SAs, rules or counts."""
        name = f"lab{next(self.numbers)}"
        self.run(f"ip netns add {name}; ip link set {nic.interface} netns {name} up")
        inside = Shell(self, f"nsenter --net=/run/netns/{name}")
        try:
            inside.run("ip link set lo up")
            yield inside
        finally:
            inside.run(f"ip link set {nic.interface} netns 1; ip netns delete {name}")
