"""Network namespaces that have no name, so that they vanish with the processes that use them."""
import ctypes
import os
import signal
import subprocess
from pathlib import Path
from typing import Any, Sequence

CLONE_NEWUSER = 0x10000000
CLONE_NEWNET = 0x40000000
PR_SET_PDEATHSIG = 1

Command = Sequence[str | Path | int | float]

_libc = ctypes.CDLL(None, use_errno=True)


class LabError(Exception):
    """A step failed. The text is for the user."""


def _enter_new_network() -> None:
    if _libc.unshare(CLONE_NEWNET) == 0:
        return
    user, group = os.geteuid(), os.getegid()
    if _libc.unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0:
        raise LabError(f"cannot make a network namespace: {os.strerror(ctypes.get_errno())}. "
                       "Run as root, or allow user namespaces; in a container, grant CAP_SYS_ADMIN.")
    Path("/proc/self/setgroups").write_text("deny")
    Path("/proc/self/uid_map").write_text(f"0 {user} 1")
    Path("/proc/self/gid_map").write_text(f"0 {group} 1")


class Namespace:
    """A new network. Making one moves the calling process, which must have one thread, into it for good."""

    def __init__(self) -> None:
        _enter_new_network()
        self._descriptor = os.open("/proc/self/ns/net", os.O_RDONLY)
        self.path = f"/proc/{os.getpid()}/fd/{self._descriptor}"
        self.ip("link set lo up")

    def close(self) -> None:
        os.close(self._descriptor)

    def start(self, command: Command, cpu: int | None = None, **options: Any) -> "subprocess.Popen[str]":
        """Starts a process that is killed if we are, and that does not get the terminal's Ctrl-C."""
        def prepare() -> None:
            if _libc.setns(self._descriptor, CLONE_NEWNET) != 0:
                raise OSError(ctypes.get_errno(), "setns")
            _libc.prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
            if cpu is not None:
                os.sched_setaffinity(0, {cpu})

        options.setdefault("stdin", subprocess.DEVNULL)
        options.setdefault("env", {**os.environ, "PATH": os.environ.get("PATH", os.defpath) + ":/usr/sbin:/sbin"})
        return subprocess.Popen([str(word) for word in command], text=True, errors="replace", preexec_fn=prepare,
                                start_new_session=True, **options)

    def run(self, command: Command) -> str:
        process = self.start(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        output = process.communicate()[0]
        if process.returncode != 0:
            raise LabError(f"{' '.join(map(str, command))} failed: {output.strip()}")
        return output

    def ip(self, words: str) -> None:
        self.run(["ip", *words.split()])


def stop(process: "subprocess.Popen[str]") -> int:
    """Ends a process that Namespace.start made, with its children, and returns its exit status."""
    process.terminate()
    try:
        return process.wait(timeout=15)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        return process.wait()
