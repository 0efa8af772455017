"""SAs in Linux's own IPsec."""


def algorithms(sa_set):
    integrity, cipher = f"0x{sa_set.integrity_key.hex()}", f"0x{sa_set.cipher_key.hex()}"
    alg, ealg = sa_set.pair.split("/")
    if ealg == "aes-gcm":
        return f"aead rfc4106(gcm(aes)) {cipher} 128"
    if alg == "aes-gmac":
        return f"aead rfc4543(gcm(aes)) {integrity} 128"
    encryption = {"aes-cbc": f"cbc(aes) {cipher}", "des-ede3-cbc": f"cbc(des3_ede) {cipher}",
                  "null": 'ecb(cipher_null) ""'}[ealg]
    return f"enc {encryption} auth-trunc hmac({'md5' if 'md5' in alg else 'sha1'}) {integrity} 96"


def xfrm_commands(sa_set, ue, pcscf, private=None):
    """The four SAs, each with the policies that tie it to its ports, for `ip -batch`.

    Behind a NAT they are tunnels from the `private` address, and `ue` is the public one (TS 33.203 M.7.1).
    """
    mode, encapsulation = ("tunnel", "encap espinudp 4500 4500 0.0.0.0") if private else ("transport", "")
    for direction, addresses, sas in (("out", f"src {{}} dst {pcscf}", sa_set.outbound),
                                      ("in", f"src {pcscf} dst {{}}", sa_set.inbound)):
        for sa in sas:
            name = f"{addresses.format(private or ue)} proto esp spi {sa.spi} reqid {sa.spi} mode {mode}"
            yield f"xfrm state add {name} replay-window 32 {algorithms(sa_set)} {encapsulation}"
            for protocol in "udp", "tcp":
                yield (f"xfrm policy add {addresses.format(ue)} proto {protocol} sport {sa.source_port} "
                       f"dport {sa.destination_port} dir {direction} tmpl {name}")


def errors_in(xfrm_stat):
    counts = dict(line.split() for line in xfrm_stat.splitlines())
    assert "XfrmInStateProtoError" in counts
    return {name: count for name, count in counts.items() if count != "0"}
