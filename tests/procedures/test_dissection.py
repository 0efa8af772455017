"""tshark reads the messages that pcscfd itself writes."""

import subprocess

from scapy.utils import wrpcap

from call import Call
from lab.packets import udp_packet
from lab.waiting import PATIENCE
from messages import audio, expect_failure, filled, refused, sdp, video
from reg_event import subscribed

FIELDS = "sip.Status-Code", "sip.CSeq.method", "frame.protocols", "_ws.malformed", "_ws.expert.message"


def dissect(datagrams, folder):
    wrpcap(str(folder / "own.pcap"), [udp_packet(("192.0.2.1", 5060), ("192.0.2.2", 5060), data) for data in datagrams])
    output = subprocess.run(["tshark", "-n", "-r", folder / "own.pcap", "-T", "fields", *(f"-e{f}" for f in FIELDS)],
                            text=True, capture_output=True, timeout=PATIENCE, check=True,
                            env={"PATH": "/usr/bin", "HOME": folder}).stdout
    return [line.split("\t") for line in output.splitlines()]


def test_tshark_has_no_complaint_about_our_own_messages(own_stage, tmp_path):
    stage = own_stage.start(reg_event={"subscribe": True}, media={"types": ["audio"], "codecs": ["audio AMR-WB/16000"]})
    core, (phone, _) = stage.core, subscribed(stage)
    refused(phone, phone.originate("INVITE", "tel:112"), 380)
    refused(phone, filled(phone.originate("INVITE"), sdp(audio(), video())), 488)
    refused(phone, filled(phone.originate("INVITE"), sdp(video())), 486)
    call = Call(phone, core).connect()
    stage.release(phone)
    for end in core, phone:
        end.send(call.take_own_bye(end).response(200))
    call = Call(phone, core).ring()
    stage.release(phone, "signalling-lost")
    call.take_cancel()
    call.answer(call.arrived, 487)
    stage.refresh(phone, grant={"Service-Route": "<sip:orig@198.51.100.2:5999;transport=tcp;lr>"})
    expect_failure(phone, phone.send(phone.originate("MESSAGE")), 504)

    damaged = next(data for data in core.seen if data.startswith(b"BYE")).replace(b"Call-ID:", b"Call-ID")
    *frames, control = dissect([*core.seen, *phone.seen, damaged], tmp_path)
    assert control[4], "tshark must notice a damaged message"
    assert [frame for frame in frames if frame[3] or frame[4]] == []
    innermost = {status or method: protocols.split(":")[-1] for status, method, protocols, *_ in frames}
    assert {"SUBSCRIBE": "sip", "BYE": "sip", "CANCEL": "sip", "380": "xml", "486": "sip", "488": "sdp",
            "504": "xml"}.items() <= innermost.items()
