"""The softphone baresip, steered through its control socket."""

import json
import re

from lab.core import DOMAIN
from lab.network import PCSCF_ACCESS, add_addresses
from lab.waiting import PATIENCE, wait_for

MODULES = "g711", "aubridge"
APPLICATIONS = "account", "menu", "ctrl_tcp"


class Baresip:
    def __init__(self, lab, user, address, transport, password):
        self.identity = f"sip:{user}@{DOMAIN}"
        add_addresses(lab.access, lab.access_device, address)
        folder = lab.folder / user
        folder.mkdir()
        control = "127.0.0.1", 4400 + next(lab.numbers)
        settings = [f"sip_listen {address}:5060", f"net_interface {address}", "module_path /usr/lib/baresip/modules",
                    "audio_player aubridge,loop", "audio_source aubridge,loop", "audio_alert aubridge,alert",
                    f"sip_cafile {lab.folder / 'certificate.pem'}", "ctrl_tcp_listen {}:{}".format(*control),
                    *(f"module {name}.so" for name in MODULES), *(f"module_app {name}.so" for name in APPLICATIONS)]
        (folder / "config").write_text("\n".join(settings) + "\n")
        (folder / "accounts").write_text("")
        log = folder / "log"
        self.process = lab.access.start(["stdbuf", "-oL", "baresip", "-4", "-s", "-f", folder], folder, log)
        lab.owned.callback(lambda: print(log.read_text(errors="replace")))
        self.control = lab.access.socket()
        wait_for(lambda: self.control.connect_ex(control) == 0, "baresip to start")
        self.control.settimeout(PATIENCE)
        self.buffer = b""
        proxy = f"sip:{PCSCF_ACCESS[4]}:{5061 if transport == 'tls' else 5060};transport={transport}"
        self.command("uanew", f'<{self.identity};transport={transport}>;auth_pass={password};outbound="{proxy}";'
                              "regint=600;answermode=auto")

    def command(self, name, argument=""):
        text = json.dumps({"command": name, "params": argument})
        self.control.sendall(f"{len(text)}:{text},".encode())

    def next_netstring(self):
        while not (head := re.match(rb"(\d+):", self.buffer)) or len(self.buffer) <= head.end() + int(head[1]):
            data = self.control.recv(65536)
            assert data, "baresip has ended"
            self.buffer += data
        end = head.end() + int(head[1])
        text, self.buffer = self.buffer[head.end():end], self.buffer[end + 1:]
        return text

    def expect(self, wanted):
        """Skips news of progress, and returns the next outcome, which must be of this type."""
        outcomes = "REGISTER_OK", "REGISTER_FAIL", "CALL_ESTABLISHED", "CALL_CLOSED"
        while (event := json.loads(self.next_netstring())).get("type") not in outcomes:
            pass
        assert event["type"] == wanted, event
        return event
