"""What a UE makes of sec-agree: its choice of mechanism, its keys and its four SAs (TS 33.203 7, annexes H and I)."""

from typing import NamedTuple

from lab.sip import parameters

ALGORITHMS = {"alg": "hmac-sha-1-96", "ealg": "aes-cbc"}


class Ports(NamedTuple):
    """One end's protected ports. An SPI belongs to the port that receives on it."""
    port_c: int
    port_s: int
    spi_c: int
    spi_s: int

    def security_client(self):
        fields = {**ALGORITHMS, **{name.replace("_", "-"): value for name, value in self._asdict().items()}}
        return ";".join(["ipsec-3gpp", *(f"{name}={value}" for name, value in fields.items())])

    @classmethod
    def chosen_from(cls, security_server):
        entries = [parameters(value) for value in security_server.split(",")]
        best = max((entry for entry in entries if ALGORITHMS.items() <= entry.items()), key=lambda e: float(e["q"]))
        return cls(*(int(best[name.replace("_", "-")]) for name in cls._fields))


class Sa(NamedTuple):
    spi: int
    source_port: int
    destination_port: int


class SaSet(NamedTuple):
    ue: Ports
    pcscf: Ports
    integrity_key: bytes
    cipher_key: bytes

    @classmethod
    def agreed(cls, ue, security_server, vector):
        # Annex I: IK with 32 zero bits appended, and CK as it is.
        return cls(ue, Ports.chosen_from(security_server), vector.ik + bytes(4), vector.ck)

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
