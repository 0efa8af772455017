"""The lab: pcscfd's namespace between that of the phones and that of the home core."""

import contextlib
import itertools
import signal

from lab.core import Core
from lab.daemon import Daemon, configuration
from lab.namespace import Namespace
from lab.phone import Phone
from lab.plain_phone import PlainPhone
from lab.vlan_switch import VlanSwitch
from lab.waiting import PATIENCE, wait_for

PCSCF_ACCESS = {4: "192.0.2.1", 6: "2001:db8:a::1"}
PHONE = {4: "192.0.2.10", 6: "2001:db8:a::10"}
PCSCF_CORE = {4: "198.51.100.1", 6: "2001:db8:c::1"}
CORE = {4: "198.51.100.2", 6: "2001:db8:c::2"}
IPV6_CORE = {"addresses": [f"{PCSCF_CORE[6]}/64"], "next_hops": [f"sip:[{CORE[6]}]"]}


def connect(one, name, other, other_name):
    """Joins two namespaces by a veth pair that, like a cable, carries only finished frames."""
    one.run(f"ip link add name {name} type veth peer name {other_name} netns {other.path}")
    for namespace, device in (one, name), (other, other_name):
        namespace.run(f"ethtool -K {device} tx off; ip link set {device} up")


def add_addresses(namespace, device, *addresses):
    namespace.run("\n".join(f"ip address replace {address}/{'64' if ':' in address else '24'} dev {device}"
                            + " nodad" * (":" in address) for address in addresses))


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self.owned = contextlib.ExitStack()
        self.node, self.access, self.home = self.namespace(), self.namespace(), self.namespace()
        self.access_device, self.home_device = "access1", "core1"
        self.numbers = itertools.count(1)
        self.daemon = self.core = None

    def close(self):
        self.owned.close()

    def namespace(self):
        return self.owned.enter_context(contextlib.closing(Namespace()))

    def wire(self):
        """A port for each side: `access0` and `core0`."""
        connect(self.node, "access0", self.access, self.access_device)
        connect(self.node, "core0", self.home, self.home_device)
        return self

    def wire_one_port(self):
        """The phones and the core share a namespace and the link to `both0`."""
        self.home = self.access
        self.access_device = self.home_device = "both1"
        connect(self.node, "both0", self.access, "both1")
        return self

    def wire_trunk(self, access_vlan, core_vlan):
        """A switch tags each side's frames on their way to `both0`."""
        ports = {access_vlan: self.access.tap(self.access_device), core_vlan: self.home.tap(self.home_device)}
        self.owned.enter_context(VlanSwitch(self.node.tap("both0"), ports))
        self.node.run("ip link set both0 up")
        self.access.run(f"ip link set {self.access_device} up")
        self.home.run(f"ip link set {self.home_device} up")
        return self

    def start(self, text=None, core_family=4, machine=None, **changes):
        """Starts the core, and pcscfd with `text` or with `changes` to the lab's configuration."""
        add_addresses(self.home, self.home_device, CORE[core_family])
        self.core = Core(self.home, CORE[core_family], PCSCF_CORE[core_family])
        if core_family == 6:
            changes["core"] = {**IPV6_CORE, **changes.get("core", {})}
        self.daemon = Daemon(machine or self.node, self.folder, text or configuration(**changes))
        self.owned.callback(lambda: self.daemon.stop())
        return self

    def restart(self, *phones, manner=signal.SIGKILL, meanwhile=lambda: None, **changes):
        """Ends pcscfd with a signal, and returns a new one. `phones` are those that will hear from it on their SAs."""
        self.daemon.process.send_signal(manner)
        assert self.daemon.process.wait(PATIENCE) == (-manner if manner == signal.SIGKILL else 0), self.daemon.log()
        meanwhile()
        self.daemon = Daemon(self.daemon.machine, self.folder, configuration(**changes))
        for phone in phones:
            phone.expect_jump()
        return self.daemon

    def phone(self, address=PHONE[4], namespace=None):
        if namespace is None:
            add_addresses(self.access, self.access_device, address)
        return Phone(namespace or self.access, address, PCSCF_ACCESS[6 if ":" in address else 4], next(self.numbers))

    def plain_phone(self, address=PHONE[4], **options):
        add_addresses(self.access, self.access_device, address)
        return PlainPhone(self.access, address, PCSCF_ACCESS[6 if ":" in address else 4], next(self.numbers), **options)

    def register_with_password(self, phone, **options):
        """Both rounds of SIP digest. Returns the two REGISTERs as the core got them."""
        request = phone.send(phone.register_request())
        first = self.core.challenge_password()
        phone.take_challenge(phone.response_to(request, 401))
        request = phone.send(phone.register_request())
        second = self.core.accept_password(**options)
        phone.take_grant(phone.response_to(request, 200))
        return first, second

    def shard_of_next(self, action, counter="register_accepted"):
        """Returns the shard on which `action()` raises the counter."""
        before = [shard[counter] for shard in self.daemon.shard_counters()]
        action()
        (shard,) = wait_for(lambda: [number for number, shard in enumerate(self.daemon.shard_counters())
                                     if shard[counter] > before[number]], counter)
        return shard

    def phone_on_each_shard(self):
        """Registers phones until each of two shards has one, and returns those two."""
        owned = {}
        for number in range(10, 30):
            phone = self.phone(f"192.0.2.{number}")
            owned[self.shard_of_next(lambda: self.register(phone))] = phone
            if len(owned) == 2:
                break
        return owned[0], owned[1]

    def registered_phone(self, *arguments, **options):
        phone = self.phone(*arguments, **options)
        self.register(phone)
        return phone

    def register(self, phone, granted=600):
        """Both rounds of IMS AKA. Returns the two REGISTERs as the core got them."""
        return self.challenge(phone), self.authenticate(phone, granted)

    def challenge(self, phone):
        """The first round, which leaves the phone with temporary SAs."""
        request = phone.send(phone.register_request())
        received = self.core.challenge()
        phone.take_challenge(phone.response_to(request, 401))
        return received

    def authenticate(self, phone, granted=600):
        request = phone.send(phone.register_request())
        received = self.core.accept(granted)
        phone.take_grant(phone.response_to(request, 200))
        return received
