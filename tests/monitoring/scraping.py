"""pcscfd's HTTP port, through Python's client."""

import http.client

from lab.waiting import PATIENCE

ADDRESS = "127.0.0.1", 9560


def connected(lab):
    client = lab.node.socket()
    client.settimeout(PATIENCE)
    client.connect(ADDRESS)
    return client


def get(lab, path, method="GET"):
    connection = http.client.HTTPConnection(*ADDRESS)
    connection.sock = connected(lab)
    connection.request(method, path)
    response = connection.getresponse()
    return response.status, response.read().decode()


def samples(lab):
    lines = get(lab, "/metrics")[1].splitlines()
    return {name: float(value) for name, value in (line.rsplit(" ", 1) for line in lines if line[0] != "#")}
