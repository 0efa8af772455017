"""The lab: pcscfd in one namespace, and the phones and their core in another, joined by veth or memif."""
import contextlib
import os
import signal
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Literal, NoReturn

from lab.namespace import LabError, Namespace

Wire = Literal["veth", "memif"]
SIDES = ("access", "core")


@dataclass(frozen=True)
class Addresses:
    """The P-CSCF reaches the phones through a gateway, as it does behind a packet core."""
    pcscf_access: str
    gateway: str
    phone_network: str
    first_phone: str
    pcscf_core: str
    core: str
    prefix_length: int

    @property
    def is_ipv6(self) -> bool:
        return ":" in self.core


IPV4 = Addresses("192.0.2.1", "192.0.2.2", "100.64.0.0/10", "100.64.0.1", "198.51.100.1", "198.51.100.2", 24)
IPV6 = Addresses("2001:db8:a::1", "2001:db8:a::2", "2001:db8:1::/64", "2001:db8:1::1", "2001:db8:c::1",
                 "2001:db8:c::2", 64)


class Lab(contextlib.ExitStack):
    """Leaving it stops what was started in it and removes its folder. The caller stays in `world`."""

    def __init__(self, wire: Wire, addresses: Addresses = IPV4) -> None:
        super().__init__()
        self.wire = wire
        self.addresses = addresses
        with contextlib.ExitStack() as undo:
            undo.push(self)
            self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="pcscf-lab-")))
            self.appliance = self.enter_context(contextlib.closing(Namespace()))
            # Memif's abstract sockets belong to a namespace, so both its ends share one.
            self.world = self.appliance if wire == "memif" else self.enter_context(contextlib.closing(Namespace()))
            if wire == "veth":
                self._add_veth("access", addresses.gateway)
                self._add_veth("core", addresses.core)
                self.world.ip(f"route add local {addresses.phone_network} dev lo")
            undo.pop_all()

    def _add_veth(self, side: str, address: str) -> None:
        name = self.device(side, "server")
        self.world.ip(f"link add {name} type veth peer name {name} netns {self.appliance.path}")
        no_wait = "nodad" if self.addresses.is_ipv6 else ""
        self.world.ip(f"address add {address}/{self.addresses.prefix_length} dev {name} {no_wait}")
        self.world.run(["ethtool", "--offload", name, "tx", "off"])
        for namespace in (self.appliance, self.world):
            namespace.ip(f"link set {name} up")

    def device(self, side: str, role: Literal["server", "client"]) -> str:
        if self.wire == "veth":
            return f"{side}0"
        number = SIDES.index(side)
        return f"net_memif{number},role={role},id={number},socket=/pcscf-lab" + (",rsize=11" * (role == "client"))


def program(name: str) -> Path:
    """One of the project's programs, from $PCSCF_BIN or else build/bin."""
    path = Path(os.environ.get("PCSCF_BIN") or Path(__file__).parents[2] / "build" / "bin").resolve() / name
    if not path.is_file():
        raise LabError(f"{path} has not been built")
    return path


def wait_for(condition: Callable[[], bool], what: str, seconds: float = 60, interval: float = 0.05) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise LabError(f"waited {seconds:.0f} s in vain for {what}")
        time.sleep(interval)


def run_tool(name: str, main: Callable[[], None]) -> NoReturn:
    """Runs a script's `main` so that a failure is one message and every usual signal cleans up."""
    signals = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def leave(number: int, _frame: object) -> None:
        for each in signals:
            signal.signal(each, signal.SIG_IGN)
        sys.exit(128 + number)

    for number in signals:
        signal.signal(number, leave)
    try:
        main()
    except (LabError, OSError) as error:
        sys.exit(f"{name}: {error}")
    sys.exit(0)
