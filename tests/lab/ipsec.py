"""What a UE makes of sec-agree: its choice of mechanism, its keys and its four SAs (TS 33.203 7, annexes H and I)."""

import hmac
from typing import NamedTuple

from lab.sip import parameters

# Each is `alg`/`ealg`.
PAIRS = [*(f"{alg}/{ealg}" for ealg in ("aes-cbc", "des-ede3-cbc", "null") for alg in ("hmac-sha-1-96", "hmac-md5-96")),
         "null/aes-gcm", "aes-gmac/null"]


def mechanism(pair, tunnel):
    alg, ealg = pair.split("/")
    return {"alg": alg, "ealg": ealg, **({"mod": "UDP-enc-tun"} if tunnel else {})}


def salt(vector, code, label):
    """Annex I, with the key derivation function of TS 33.220 B.2."""
    return hmac.digest(vector.ck + vector.ik, bytes([code]) + label + len(label).to_bytes(2, "big"), "sha256")[-4:]


def expand_keys(pair, vector):
    """Annex I; MD5 and 3DES are from its older releases. A salt follows its key, as in RFC 4106 8.1."""
    alg, ealg = pair.split("/")
    ck, ik = vector.ck, vector.ik
    integrity = {"hmac-sha-1-96": ik + bytes(4), "hmac-md5-96": ik, "null": b"",
                 "aes-gmac": ik + salt(vector, 0x58, b"AES_GMAC_SALT")}
    cipher = {"aes-cbc": ck, "des-ede3-cbc": ck + ck[:8], "null": b"",
              "aes-gcm": ck + salt(vector, 0x59, b"AES_GCM_SALT")}
    return integrity[alg], cipher[ealg]


class Ports(NamedTuple):
    """One end's protected ports. An SPI belongs to the port that receives on it.

    With one port for both roles, it is written in the older syntax of RFC 3329 appendix A.
    """
    port_c: int
    port_s: int
    spi_c: int
    spi_s: int

    def security_client(self, pair=PAIRS[0], tunnel=False):
        ports = {name.replace("_", "-"): value for name, value in self._asdict().items()}
        if self.port_c == self.port_s:
            ports = {"spi": self.spi_s, "port1": self.port_s}
        fields = {**mechanism(pair, tunnel), **ports}
        return ";".join(["ipsec-3gpp", *(f"{name}={value}" for name, value in fields.items())])

    @classmethod
    def chosen_from(cls, security_server, pair=PAIRS[0], tunnel=False):
        entries = [parameters(value) for value in security_server.split(",")]
        (entry,) = (entry for entry in entries if mechanism(pair, tunnel).items() <= entry.items())
        names = ("port1", "port1", "spi", "spi") if "spi" in entry else (name.replace("_", "-") for name in cls._fields)
        return cls(*(int(entry[name]) for name in names))


class Sa(NamedTuple):
    spi: int
    source_port: int
    destination_port: int


class SaSet(NamedTuple):
    ue: Ports
    pcscf: Ports
    integrity_key: bytes
    cipher_key: bytes
    pair: str = PAIRS[0]

    @classmethod
    def agreed(cls, ue, security_server, vector, pair=PAIRS[0], tunnel=False):
        return cls(ue, Ports.chosen_from(security_server, pair, tunnel), *expand_keys(pair, vector), pair)

    @property
    def outbound(self):
        """Over UDP only the first is used."""
        ue, pcscf = self.ue, self.pcscf
        return Sa(pcscf.spi_s, ue.port_c, pcscf.port_s), Sa(pcscf.spi_c, ue.port_s, pcscf.port_c)

    @property
    def inbound(self):
        """Over UDP only the first is used."""
        ue, pcscf = self.ue, self.pcscf
        return Sa(ue.spi_s, pcscf.port_c, ue.port_s), Sa(ue.spi_c, pcscf.port_s, ue.port_c)
