"""Runs in the guest, and lends its kernel's sockets to the tests outside. guest_host.py is the other end.

Each connection gets a thread with a network namespace of its own. A request is a function's name and its arguments,
and the answer is an errno or None, and a value.
"""

import ctypes
import errno
import marshal
import select
import socket
import subprocess
import sys
import threading

CLONE_NEWNET = 0x40000000


class Host:
    def __init__(self):
        assert ctypes.CDLL(None).unshare(CLONE_NEWNET) == 0
        self.sockets = []

    def keep(self, made):
        self.sockets.append(made)
        return len(self.sockets) - 1

    def thread_id(self):
        return threading.get_native_id()

    def socket(self, *arguments):
        return self.keep(socket.socket(*arguments))

    def accept(self, number):
        return self.keep(self.sockets[number].accept()[0])

    def call(self, number, method, *arguments):
        return getattr(self.sockets[number], method)(*arguments)

    def readable(self, numbers, timeout):
        ready = select.select([self.sockets[number] for number in numbers], [], [], timeout)[0]
        return [number for number in numbers if self.sockets[number] in ready]

    def read(self, path):
        with open(path) as file:
            return file.read()

    def run(self, command, text):
        result = subprocess.run(command, input=text, text=True, capture_output=True)
        return result.returncode, result.stdout + result.stderr


def serve(link):
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    host = Host()
    with link, link.makefile("rb") as requests:
        while size := int.from_bytes(requests.read(4), "big"):
            name, *arguments = marshal.loads(requests.read(size))
            try:
                answer = marshal.dumps((None, getattr(host, name)(*arguments)))
            except OSError as error:
                answer = marshal.dumps((error.errno or errno.ETIMEDOUT, str(error)))
            link.sendall(len(answer).to_bytes(4, "big") + answer)


if __name__ == "__main__":
    listener = socket.create_server((sys.argv[1], int(sys.argv[2])))
    print("listening", flush=True)
    while True:
        threading.Thread(target=serve, args=listener.accept()[:1]).start()
