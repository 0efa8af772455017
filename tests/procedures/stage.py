"""The lab with several core peers, and with counters that are read from the start of a test."""

import itertools
import json
import re

from home import Home
from lab.daemon import ROOT, Daemon, configuration
from lab.network import CORE, PCSCF_ACCESS, PCSCF_CORE, Lab, add_addresses
from lab.phone import Phone
from messages import expect_response, expect_silence

REFUSALS = set(re.findall(r"X\((\w+), refusal,", (ROOT / "control/counters.hpp").read_text()))
IOI = "ioi.visited.example"
BASE = {"node": {"ioi": IOI}, "routing": {"health_check_s": 0},
        "limits": {"ues": 1000, "transactions": 10000, "dialogs": 1000}}


class Stage(Lab):
    def __init__(self, folder):
        super().__init__(folder)
        self.wire()
        self.peers, self.baseline, self.accounted = {}, {}, set()
        self.hosts = itertools.count(10)
        self.core = self.peer(2)

    def peer(self, number, family=4):
        """The core peer whose address ends in `number`."""
        address = CORE[family][:-1] + str(number)
        if address not in self.peers:
            add_addresses(self.home, self.home_device, address)
            self.peers[address] = Home(self.home, address, PCSCF_CORE[family])
        return self.peers[address]

    def start(self, **changes):
        groups = {group: {**BASE.get(group, {}), **changes.get(group, {})} for group in {**BASE, **changes}}
        self.daemon = Daemon(self.node, self.folder, configuration(**groups))
        self.owned.callback(self.daemon.stop)
        return self

    def begin_test(self):
        self.baseline, self.accounted = self.daemon.counters(), set()
        for peer in self.peers.values():
            peer.reset()

    def end_test(self):
        expect_silence(self.core)
        counters = self.daemon.expect(sessions=0, dialogs=0)
        assert {name for name in REFUSALS if counters[name] != self.baseline[name]} <= self.accounted

    def changes(self):
        return {name: value - self.baseline.get(name, 0) for name, value in self.daemon.counters().items()}

    def counted(self, **wanted):
        """Waits until these counters have changed by so much since the test began."""
        self.accounted |= set(wanted)
        self.daemon.expect(**{name: self.baseline.get(name, 0) + change for name, change in wanted.items()})

    def release(self, phone, *words):
        """Returns the number of calls that pcscfctl reports."""
        quoted = " ".join(f"'{word}'" for word in words)
        return json.loads(self.daemon.ask(f"--json release {phone.address} {quoted}"))["calls"]

    def new_phone(self, kind=Phone):
        address = f"192.0.2.{next(self.hosts)}"
        add_addresses(self.access, self.access_device, address)
        return kind(self.access, address, PCSCF_ACCESS[4], next(self.numbers))

    def enrol(self, phone=None, at=None, granted=600, headers=(), grant=()):
        """Registers a phone through the peer `at`, with `headers` in each REGISTER and `grant` in the 200."""
        phone, at = phone or self.new_phone(), at or self.core
        request = phone.send(phone.register_request())
        at.challenge()
        phone.take_challenge(expect_response(phone, request, 401))
        self.refresh(phone, at, granted, headers, grant)
        return phone

    def refresh(self, phone, at=None, granted=600, headers=(), grant=()):
        """One protected REGISTER. The phone keeps it, as the core got it, in `registered`, and its 200 in `granted`."""
        at, request = at or self.core, phone.register_request(600000 if granted else 0)
        for name, value in dict(headers).items():
            request.set(name, value)
        phone.send(request)
        at.grant_headers = dict(grant)
        phone.registered = at.accept(granted)
        phone.granted = expect_response(phone, request, 200)
        phone.take_grant(phone.granted)
