"""freeDiameter's daemon as a relay."""

from lab.certificate import make_certificate
from lab.waiting import PATIENCE, wait_for

EXTENSIONS = ("dict_nasreq", "dict_dcca", "dict_dcca_3gpp")


class Relay:
    """It logs each message as its dictionary reads it. `pcrfs` are in its own namespace."""

    def __init__(self, namespace, folder, address, port, host, pcrfs):
        self.peer = f"{address}:{port}"
        folder = folder / host
        folder.mkdir()
        # It wants a certificate in its own name even if no peer uses TLS.
        tls = make_certificate(folder, host)
        (folder / "allowed").write_text("ALLOW_IPSEC pcscf.ims.example\n")
        lines = [f'Identity = "{host}";', 'Realm = "agents.example";', f"Port = {port};", "SecPort = 0;", "No_SCTP;",
                 "TwTimer = 600;", f'ListenOn = "{address}";',
                 f'TLS_Cred = "{tls["certificate"]}", "{tls["private_key"]}";',
                 f'TLS_CA = "{tls["certificate"]}";', *(f'LoadExtension = "{name}.fdx";' for name in EXTENSIONS),
                 f'LoadExtension = "acl_wl.fdx" : "{folder / "allowed"}";',
                 'LoadExtension = "dbg_msg_dumps.fdx" : "0x0080";',
                 *(f'ConnectPeer = "{pcrf.host}" {{ ConnectTo = "{pcrf.address}"; Port = {pcrf.port}; No_TLS; }};'
                   for pcrf in pcrfs)]
        (folder / "relay.conf").write_text("\n".join([*lines, ""]))
        self.log_file = folder / "log"
        self.process = namespace.start(["stdbuf", "-oL", "freeDiameterd", "-c", "relay.conf"], folder, self.log_file)
        wait_for(lambda: self.opened() == len(pcrfs) or self.process.poll() is not None, f"{host} to reach its PCRFs")
        assert self.process.poll() is None, self.log()

    def log(self):
        return self.log_file.read_text(errors="replace")

    def opened(self):
        return self.log().count("-> 'STATE_OPEN'")

    def die(self):
        self.process.kill()
        self.process.wait(PATIENCE)
