"""SIP on a kernel's own UDP and TCP sockets."""

import re
import socket
from typing import NamedTuple

from lab.packets import family_of
from lab.sip import Message
from lab.waiting import PATIENCE


class Connection:
    def __init__(self, stream):
        stream.settimeout(PATIENCE)
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket, self.buffer = stream, b""
        self.port, self.peer = stream.getsockname()[1], stream.getpeername()[:2]

    def send(self, message):
        self.socket.sendall(bytes(message))

    def fill(self):
        """Waits for more bytes. False once the peer has closed or reset the connection."""
        try:
            data = self.socket.recv(65536)
        except ConnectionResetError:
            return False
        self.buffer += data
        return bool(data)

    def take(self):
        """The first message in the buffer, if it is whole."""
        head, end, rest = self.buffer.partition(b"\r\n\r\n")
        if not end or len(rest) < (length := int(re.search(rb"\nContent-Length: *(\d+)", head)[1])):
            return None
        self.buffer = rest[length:]
        return head + end + rest[:length]

    def read_to_end(self):
        while self.fill():
            pass
        return self.buffer


class Arrival(NamedTuple):
    data: bytes
    port: int
    source: tuple
    connection: Connection | None


def transaction_of(message):
    return message["Call-ID"], message["CSeq"], re.search("branch=([^;]*)", message.values("Via")[0])[1]


class Sockets:
    """The sockets of one address. `machine` is a Namespace, or has its `socket`, `accept` and `readable`."""

    def __init__(self, machine, address):
        self.machine, self.address = machine, address
        self.datagram, self.listeners, self.connections = {}, [], []
        self.arrivals = []
        self.request_connections = {}

    def bound(self, kind, port):
        made = self.machine.socket(family_of(self.address), kind)
        if kind == socket.SOCK_STREAM:
            made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        made.settimeout(PATIENCE)
        made.bind((self.address, port))
        return made

    def udp(self, port):
        if port not in self.datagram:
            self.datagram[port] = self.bound(socket.SOCK_DGRAM, port)
        return self.datagram[port]

    def listen(self, port):
        self.listeners.append(self.bound(socket.SOCK_STREAM, port))
        self.listeners[-1].listen()

    def connect(self, peer, port=0, wrap=lambda stream: stream):
        stream = self.bound(socket.SOCK_STREAM, port)
        stream.connect(peer)
        self.connections.append(Connection(wrap(stream)))
        return self.connections[-1]

    def connection_to(self, peer, port=0, **options):
        """An open one if there is one. Port 0 stands for any."""
        found = [known for known in self.connections if known.peer == peer and port in (0, known.port)]
        return found[0] if found else self.connect(peer, port, **options)

    def connection_for(self, response):
        """The one that its request came on, or None."""
        return self.request_connections.get(transaction_of(response))

    def close(self, connection):
        self.connections.remove(connection)
        connection.socket.close()

    def receive(self):
        while not (arrival := self.take_buffered() or self.wait()):
            pass
        self.arrivals.append(arrival)
        if arrival.connection and not arrival.data.startswith(b"SIP/"):
            self.request_connections[transaction_of(Message.parse(arrival.data))] = arrival.connection
        return arrival

    def take_buffered(self):
        for connection in self.connections:
            if data := connection.take():
                return Arrival(data, connection.port, connection.peer, connection)

    def wait(self):
        """Serves one socket, and returns what it brought if that is a datagram."""
        connections = {connection.socket: connection for connection in self.connections}
        ports = {bound: port for port, bound in self.datagram.items()}
        ready = self.machine.readable([*ports, *connections, *self.listeners], PATIENCE)
        assert ready, f"nothing came to {self.address}"
        if ready[0] in ports:
            data, source = ready[0].recvfrom(65535)
            return Arrival(data, ports[ready[0]], source[:2], None)
        if ready[0] in self.listeners:
            self.connections.append(Connection(self.machine.accept(ready[0])))
        elif not connections[ready[0]].fill():
            self.close(connections[ready[0]])
