"""A reload that takes a name out of the configuration, against dnsmasq."""

from call import pass_standalone
from dnsmasq import ADDRESS, Dnsmasq, host
from lab.waiting import wait_for
from messages import refused


def test_a_name_that_is_taken_out_is_no_longer_trusted(own_stage):
    stage, dropped, kept = own_stage, own_stage.peer(3), own_stage.peer(4)
    Dnsmasq(stage, host("dropped.example", dropped.address), host("kept.example", kept.address))
    stage.start(core={"next_hops": ["sip:198.51.100.2", "sip:dropped.example:5060", "sip:kept.example:5060"]},
                dns={"servers": [ADDRESS], "timeout_ms": 3000}, routing={"failover_ms": 60000, "health_check_s": 0})
    phone = stage.enrol()
    dropped.bindings = kept.bindings = stage.core.bindings

    def is_trusted(peer):
        """Without a token, a request gets 404 from a trusted peer and 403 from any other."""
        peer.send(peer.terminate("MESSAGE", phone.identity).set("Route"))
        return peer.receive().status == 404

    wait_for(lambda: is_trusted(dropped) and is_trusted(kept), "both names to be looked up")
    file = stage.folder / "pcscfd.conf"
    file.write_text(file.read_text().replace('"sip:dropped.example:5060", ', ""))
    stage.daemon.ask("reload")
    refused(dropped, dropped.terminate("MESSAGE", phone.identity), 403)
    pass_standalone(kept, kept.terminate("MESSAGE", phone.identity), phone)
    stage.accounted |= {"untrusted_core_source", "flow_token_missing"}
