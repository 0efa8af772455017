"""SIP messages, as far as a scripted peer needs to read and write them."""

import re

REASONS = {100: "Trying", 180: "Ringing", 183: "Session Progress", 200: "OK", 401: "Unauthorized"}


def host(address):
    return f"[{address}]" if ":" in address else address


def uri_in(value):
    return re.search("<(.*?)>", value)[1]


def endpoint_in(text):
    """The address and port of a URI or a Via."""
    match = re.search(r"(?:@|sip:|(?:UDP|TCP|TLS) )(?:\[([0-9a-f:]+)\]|([0-9.]+))(?::(\d+))?(?:[;>]|$)", text)
    assert match, f"{text} names no address"
    return match[1] or match[2], int(match[3] or 5060)


def parameters(value):
    """The name=value pairs of a mechanism, a challenge or credentials."""
    return {name: quoted or bare for name, quoted, bare in re.findall(r'([\w-]+)=(?:"(.*?)"|([^;,\s]*))', value)}


class Message:
    def __init__(self, start, headers, body=""):
        self.start, self.headers, self.body = start, list(headers), body

    @classmethod
    def parse(cls, data):
        head, body = data.decode().split("\r\n\r\n", 1)
        start, *lines = head.split("\r\n")
        message = cls(start, [tuple(part.strip() for part in line.split(":", 1)) for line in lines], body)
        assert int(message["Content-Length"]) == len(body.encode())
        return message.set("Content-Length")

    def __str__(self):
        lines = [self.start, *(f"{name}: {value}" for name, value in self.headers)]
        return "\r\n".join([*lines, f"Content-Length: {len(self.body.encode())}", "", self.body])

    __repr__ = __str__

    def __bytes__(self):
        return str(self).encode()

    def lines(self, name):
        return [value for key, value in self.headers if key.lower() == name.lower()]

    def __contains__(self, name):
        return bool(self.lines(name))

    def __getitem__(self, name):
        """A header that must appear exactly once."""
        assert len(self.lines(name)) == 1, f"not one {name} in {self}"
        return self.lines(name)[0]

    def values(self, name):
        """The comma-separated values of every such header."""
        return [value.strip() for line in self.lines(name) for value in re.findall(r'(?:"[^"]*"|<[^>]*>|[^,])+', line)]

    def set(self, name, *values):
        """Replaces a header in its place. Without values, removes it."""
        names = [key.lower() for key, _ in self.headers]
        place = names.index(name.lower()) if name in self else len(names)
        self.headers = [header for header in self.headers if header[0].lower() != name.lower()]
        self.headers[place:place] = [(name, value) for value in values]
        return self

    def with_sdp(self, sdp):
        self.body = sdp
        return self.set("Content-Type", "application/sdp")

    @property
    def status(self):
        """None for a request."""
        return int(self.start.split()[1]) if self.start.startswith("SIP/2.0 ") else None

    @property
    def method(self):
        return self["CSeq"].split()[1]

    @property
    def sequence(self):
        return int(self["CSeq"].split()[0])

    @property
    def transport(self):
        """That of the top Via."""
        return self.values("Via")[0].split()[0].removeprefix("SIP/2.0/")

    @property
    def target(self):
        return self.start.split()[1]

    def response(self, status, tag="callee"):
        copied = ("via", "record-route", "from", "to", "call-id", "cseq")
        response = Message(f"SIP/2.0 {status} {REASONS[status]}",
                           [header for header in self.headers if header[0].lower() in copied])
        return response if ";tag=" in self["To"] else response.set("To", f"{self['To']};tag={tag}")
