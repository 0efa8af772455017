"""A scripted PCRF. A thread of its own serves the base protocol and, unless told otherwise, grants everything.

    pcrf = start_with_pcrf(lab.wire(), policy={"signalling_path": False})
    ... a call is set up ...
    aar = pcrf.next("AAR")                       # in order of arrival; aar["Session-Id"], aar.all("Specific-Action")
    assert pcrf.notify(aar, LOSS, components=[1])["Result-Code"] == 2001         # or pcrf.abort(aar)
    pcrf.script = lambda request: refusal(5063)  # AVPs to answer an AAR or STR with, or None to keep silent
    pcrf.answer(pcrf.next("AAR"))                # to one that the script left unanswered
    pcrf.expect_no_sessions()
"""

import contextlib
import itertools
import socket
import threading

from lab.diameter import COMMANDS, ERROR, PROXIABLE, REQUEST, RX, TGPP, Message
from lab.network import CORE, add_addresses
from lab.packets import family_of
from lab.waiting import PATIENCE, wait_for

CHARGING, LOSS, RECOVERY, RELEASE, FAILED_ALLOCATION = 1, 2, 3, 4, 9
SUCCESS = [("Result-Code", 2001)]


def refusal(code, *avps):
    return [("Experimental-Result", [("Vendor-Id", TGPP), ("Experimental-Result-Code", code)]), *avps]


def charging(gateway, identifier, component=1, flows=(1, 2)):
    """What an AAA or RAR says of how a bearer is billed."""
    listed = [("Media-Component-Number", component), *(("Flow-Number", flow) for flow in flows)]
    return [("Access-Network-Charging-Address", gateway),
            ("Access-Network-Charging-Identifier", [("Access-Network-Charging-Identifier-Value", identifier),
                                                    ("Flows", listed)])]


def is_for_call(request):
    return any(component.get("Media-Component-Number") for component in request.all("Media-Component-Description"))


class Pcrf:
    """It has one connection at a time. `sessions` holds the last granted AAR of each open session."""

    def __init__(self, namespace, address=CORE[4], port=3868, host="pcrf.example", realm="example"):
        self.address, self.port, self.host, self.realm = address, port, host, realm
        self.script = self.grant
        self.sessions, self.received, self.unread = {}, [], []
        self.identifiers = itertools.count(1)
        self.connection = self.failure = None
        self.hung = False
        self.sending = threading.Lock()
        self.listener = namespace.socket(family_of(address), socket.SOCK_STREAM)
        self.listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.listener.bind(("", port))
        self.listener.listen()
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()
        namespace.owned.callback(self.die)

    @property
    def peer(self):
        """For `rx.peers`."""
        return f"[{self.address}]:{self.port}" if ":" in self.address else f"{self.address}:{self.port}"

    def grant(self, request):
        is_known = request["Session-Id"] in self.sessions or request["Rx-Request-Type"] in (0, 2)
        return SUCCESS if is_known else [("Result-Code", 5002)]

    def serve(self):
        with contextlib.suppress(OSError):
            while True:
                self.connection = self.listener.accept()[0]
                self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                with self.connection, self.connection.makefile("rb") as stream, contextlib.suppress(OSError):
                    while len(head := stream.read(4)) == 4:
                        self.take(head + stream.read(int.from_bytes(head[1:], "big") - 4))

    def take(self, data):
        try:
            message = Message.parse(data)
            if message.flags & REQUEST and not self.hung and (avps := self.reply_to(message)) is not None:
                self.answer(message, avps)
            self.received.append(message)
            self.unread.append(message)
        except OSError:
            raise
        except Exception as failure:
            self.failure = failure

    def reply_to(self, request):
        if request.name == "CER":
            application = [("Vendor-Id", TGPP), ("Auth-Application-Id", RX)]
            return [*SUCCESS, ("Host-IP-Address", self.address), ("Vendor-Id", 0), ("Product-Name", "lab"),
                    ("Supported-Vendor-Id", TGPP), ("Vendor-Specific-Application-Id", application)]
        if request.name in ("DWR", "DPR"):
            return SUCCESS
        return self.script(request) if request["Destination-Host"] in (None, self.host) else [("Result-Code", 3002)]

    def send(self, message):
        with self.sending:
            self.connection.sendall(bytes(message))

    def answer(self, request, avps=SUCCESS):
        session = request["Session-Id"]
        code = dict(avp for avp in avps if isinstance(avp, tuple)).get("Result-Code", 0)
        if code == 2001 and request.name == "AAR" and request["Rx-Request-Type"] != 2:
            self.sessions[session] = request
        if code == 2001 and request.name == "STR":
            self.sessions.pop(session, None)
        head = [("Session-Id", session)] * bool(session) + [("Auth-Application-Id", RX)] * (request.name == "AAR")
        self.send(Message(request.flags & PROXIABLE | ERROR * (code // 1000 == 3), request.command, request.application,
                          request.hop_by_hop, request.end_to_end, [*head, *self.origin(), *avps]))

    def origin(self):
        return [("Origin-Host", self.host), ("Origin-Realm", self.realm)]

    def next(self, name, where=lambda message: True):
        """Waits for the oldest such message that no call has returned yet."""
        def find():
            assert not self.failure, self.failure
            return next((message for message in list(self.unread) if message.name == name and where(message)), None)
        found = wait_for(find, f"{name} at {self.host}")
        self.unread.remove(found)
        return found

    def ask(self, command, avps, application=RX, flags=REQUEST | PROXIABLE):
        """Sends a request, and returns its answer."""
        number = next(self.identifiers)
        self.send(Message(flags, command, application, number, number, avps))
        name = Message(0, command, 0, 0, 0, []).name
        return self.next(name, lambda answer: answer.hop_by_hop == number)

    def in_session(self, aar):
        return [("Session-Id", aar["Session-Id"]), *self.origin(), ("Destination-Realm", aar["Origin-Realm"]),
                ("Destination-Host", aar["Origin-Host"]), ("Auth-Application-Id", RX)]

    def notify(self, aar, action, *avps, components=()):
        """Sends an RAR in that request's session, and returns the RAA."""
        flows = [("Flows", [("Media-Component-Number", number)]) for number in components]
        return self.ask(COMMANDS["RA"], [*self.in_session(aar), ("Specific-Action", action), *flows, *avps])

    def abort(self, aar, cause=0):
        return self.ask(COMMANDS["AS"], [*self.in_session(aar), ("Abort-Cause", cause)])

    def expect_no_sessions(self):
        wait_for(lambda: not self.sessions, f"{self.host}'s sessions to end")

    def hang_up(self):
        """Ends the connection without a DPR. It takes a new one."""
        with contextlib.suppress(OSError, AttributeError):
            self.connection.shutdown(socket.SHUT_RDWR)

    def die(self):
        with contextlib.suppress(OSError):
            self.listener.shutdown(socket.SHUT_RDWR)
        self.hang_up()
        self.thread.join(PATIENCE)
        self.listener.close()
        assert not self.failure, self.failure


def start_with_pcrf(lab, rx=None, **changes):
    """Starts a PCRF beside the core of a wired lab, and pcscfd. Returns the PCRF once it is connected."""
    address = CORE[changes.get("core_family", 4)]
    add_addresses(lab.home, lab.home_device, address)
    pcrf = Pcrf(lab.home, address)
    lab.start(rx={"realm": pcrf.realm, "peers": [pcrf.peer], "timeout_ms": 25000, **(rx or {})}, **changes)
    lab.daemon.expect(rx_peers_up=1)
    return pcrf
