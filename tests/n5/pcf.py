"""A scripted PCF on Node's HTTP/2. It checks every request against the schema, and keeps the sessions."""

import itertools
import json
import queue
import socket
import threading
from pathlib import Path

import schema
from lab.network import add_addresses
from lab.waiting import PATIENCE

COLLECTION = "/npcf-policyauthorization/v1/app-sessions"


def merged(target, patch):
    """RFC 7396."""
    if not isinstance(patch, dict):
        return patch
    result = {**(target or {}), **{name: merged((target or {}).get(name), value) for name, value in patch.items()}}
    return {name: value for name, value in result.items() if value is not None}


class Request:
    def __init__(self, pcf, item):
        self.pcf, self.stream, self.headers = pcf, item["stream"], item["headers"]
        self.path, self.body = self.headers[":path"], json.loads(item["body"] or "null")
        self.kind, method, content_type, rules = (
            ("create", "POST", "application/json", schema.CREATION) if self.path == COLLECTION else
            ("restore", "POST", "application/json", schema.RESTORATION) if self.path.endswith("/pcscf-restoration") else
            ("delete", "POST", None, None) if self.path.endswith("/delete") else
            ("patch", "PATCH", "application/merge-patch+json", schema.PATCH))
        assert (self.headers[":method"], self.headers.get("content-type")) == (method, content_type)
        if rules:
            schema.check(self.body, rules)
        self.data = (self.body or {}).get("ascReqData")

    def respond(self, status, body=None, **headers):
        self.pcf.order("respond", stream=self.stream, headers={":status": status, **headers},
                       body="" if body is None else json.dumps(body))

    def grant(self, status=None, **attributes):
        """Does what was asked. Returns the session's path."""
        sessions, path = self.pcf.sessions, self.path.removesuffix("/delete")
        if self.kind == "create":
            path = f"{COLLECTION}/{next(self.pcf.numbers)}"
            sessions[path] = self.data
            self.respond(status or 201, {**self.body, **attributes}, location=self.pcf.root + path)
        elif self.kind == "patch":
            sessions[path] = merged(sessions[path], self.data)
            schema.check({"ascReqData": {name: value for name, value in sessions[path].items()
                                         if name != "sipForkInd"}}, schema.CREATION)
            self.respond(status or 200, None if status == 204 else {"ascReqData": sessions[path], **attributes})
        else:
            if self.kind == "delete":
                del sessions[path]
            self.respond(204)
        return path


class Pcf:
    def __init__(self, lab, address="198.51.100.3", tls=None, host=None):
        add_addresses(lab.home, lab.home_device, address)
        self.root = f"{'https' if tls else 'http'}://{host or address}:7777"
        self.sessions, self.numbers = {}, itertools.count(1)
        self.requests, self.replies = queue.Queue(), queue.Queue()
        self.channel, far_end = socket.socketpair()
        lab.owned.callback(self.channel.close)
        with far_end:
            options = json.dumps({"address": address, "port": 7777, "tls": tls})
            self.process = lab.home.start(["node", Path(__file__).with_name("bridge.js"), options], lab.folder,
                                          lab.folder / f"pcf-{address}.log", stdin=far_end)
        threading.Thread(target=self.listen, daemon=True).start()
        assert self.replies.get(timeout=PATIENCE) == {"listening": True}

    def listen(self):
        with self.channel.makefile() as lines:
            for item in map(json.loads, lines):
                (self.requests if "stream" in item else self.replies).put(item)

    def order(self, order, **details):
        self.channel.sendall(json.dumps({"order": order, **details}).encode() + b"\n")

    def expect(self, kind):
        request = Request(self, self.requests.get(timeout=PATIENCE))
        assert request.kind == kind, request.body
        return request

    def ask(self, uri, body, method="POST", **options):
        """Returns the status of pcscfd's answer, or None if there was none."""
        self.order("ask", uri=uri, method=method, body=body if isinstance(body, str) else json.dumps(body), **options)
        return self.replies.get(timeout=PATIENCE)["status"]

    def notify(self, path, event, **attributes):
        return self.ask(self.sessions[path]["evSubsc"]["notifUri"] + "/notify", {
            "evSubsUri": f"{self.root}{path}/events-subscription", "evNotifs": [{"event": event}], **attributes})

    def terminate(self, path, cause="PDU_SESSION_TERMINATION", **options):
        return self.ask(self.sessions[path]["notifUri"] + "/terminate",
                        {"termCause": cause, "resUri": self.root + path}, **options)
