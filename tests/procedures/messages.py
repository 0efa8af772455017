"""Messages and bodies that the tests send, and what they read from those that pcscfd makes."""

import itertools
import re
from xml.etree import ElementTree

from lab.sip import Message

versions = itertools.count(1)


def respond(request, status, tag="callee"):
    response = request.response(200, tag)
    response.start = f"SIP/2.0 {status} Scripted"
    return response


def expect_response(agent, request, status):
    response = agent.receive()
    assert (response.status, response["CSeq"], response["Call-ID"]) == (status, request["CSeq"], request["Call-ID"])
    assert branches(response) == branches(request)
    return response


def branches(message):
    return [re.search("branch=([^;]*)", via)[1] for via in message.values("Via")]


def hop_request(method, invite, to):
    """A CANCEL, or the ACK of a failure (RFC 3261 9.1, 17.1.1.3)."""
    copied = [header for header in invite.headers if header[0] in ("Max-Forwards", "From", "Call-ID", "Route")]
    return Message(f"{method} {invite.target} SIP/2.0",
                   [("Via", invite.values("Via")[0]), *copied, ("To", to), ("CSeq", f"{invite.sequence} {method}")])


def expect_failure(agent, request, status):
    response = expect_response(agent, request, status)
    if request.method == "INVITE":
        agent.send(hop_request("ACK", request, response["To"]))
    return response


def refused(agent, request, status):
    """Sends a request that pcscfd answers at once."""
    return expect_failure(agent, agent.send(request), status)


def expect_silence(agent):
    """Nothing is on its way to `agent`: the next thing to arrive is the answer to an OPTIONS."""
    us = f"sip:{agent.pcscf if isinstance(agent.pcscf, str) else agent.pcscf[0]}"
    us = f"sip:[{us[4:]}]" if ":" in us[4:] else us
    expect_response(agent, agent.send(agent.new_request("OPTIONS", us, "sip:probe@home.example", us)), 200)


def charging(message):
    return dict(item.strip().replace('"', "").split("=", 1) for item in message["P-Charging-Vector"].split(";"))


def reason(message):
    """The protocol and cause of its Reason."""
    return message["Reason"].split(";")[0].strip(), int(re.search(r"cause=(\d+)", message["Reason"])[1])


def alternative_service(response):
    """The children of <alternative-service> (TS 24.229 7.6)."""
    assert response["Content-Type"] == "application/3gpp-ims+xml"
    root = ElementTree.fromstring(response.body)
    assert (root.tag, root.attrib) == ("ims-3gpp", {"version": "1"})
    children = {child.tag: child.text for child in root.find("alternative-service")}
    assert children.pop("reason")
    return children


def stream(kind, codecs, *attributes, port=50000, kbps=40):
    types = range(96, 96 + len(codecs))
    return [f"m={kind} {port} RTP/AVP {' '.join(map(str, types))}", f"b=AS:{kbps}",
            *(f"a=rtpmap:{number} {codec}" for number, codec in zip(types, codecs)),
            *(f"a={attribute}" for attribute in attributes)]


def audio(*attributes, codecs=("AMR-WB/16000",), **options):
    return stream("audio", codecs, *attributes, **options)


def video(*attributes, port=50002, kbps=500):
    return stream("video", ["H264/90000"], *attributes, port=port, kbps=kbps)


def sdp(*streams):
    lines = ["v=0", f"o=- 1 {next(versions)} IN IP4 203.0.113.1", "s=-", "c=IN IP4 203.0.113.1", "t=0 0"]
    return "".join(line + "\r\n" for line in itertools.chain(lines, *streams))


def multipart(**parts):
    """SDP bodies by their disposition (RFC 3959), as a pair of type and body."""
    body = "".join(f"--edge\r\nContent-Type: application/sdp\r\nContent-Disposition: {name.replace('_', '-')}\r\n\r\n"
                   f"{text}\r\n" for name, text in parts.items())
    return "multipart/mixed;boundary=edge", body + "--edge--\r\n"


def filled(message, body=None, headers=()):
    """`body` is SDP, or a pair of type and body."""
    if body:
        kind, message.body = ("application/sdp", body) if isinstance(body, str) else body
        message.set("Content-Type", kind)
    for name, value in dict(headers).items():
        message.set(name, value)
    return message
