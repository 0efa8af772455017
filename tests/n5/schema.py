"""What TS 29.514's OpenAPI requires of the attributes that pcscfd sends. Any other attribute is an error."""

import jsonschema

TEXT, INTEGER = {"type": "string"}, {"type": "integer"}
URI = {"type": "string", "pattern": "^https?://"}
BIT_RATE = {"type": "string", "pattern": r"^\d+(\.\d+)? (bps|Kbps|Mbps|Gbps|Tbps)$"}
ONE_OR_TWO = {"type": "array", "items": TEXT, "minItems": 1, "maxItems": 2}
ADDRESSES = {"ueIpv4": {"type": "string", "format": "ipv4"}, "ueIpv6": {"type": "string", "format": "ipv6"}}
ONE_ADDRESS = {"oneOf": [{"required": [name]} for name in ADDRESSES]}


def record(*required, **properties):
    return {"type": "object", "required": list(required), "properties": properties, "additionalProperties": False}


def one_of(names):
    return {"enum": names.split()}


def service(removable):
    """The attributes that a creation and a patch have in common."""
    def nullable(schema):
        return {"anyOf": [schema, {"type": "null"}]} if removable else schema

    def map_of(schema):
        return {"type": "object", "minProperties": 1, "additionalProperties": nullable(schema)}

    status = one_of("ENABLED-UPLINK ENABLED-DOWNLINK ENABLED DISABLED REMOVED")
    flow = record("fNum", fNum=INTEGER, fDescs=ONE_OR_TWO, fStatus=status, afSigProtocol=one_of("SIP"),
                  flowUsage=one_of("NO_INFO RTCP AF_SIGNALLING"))
    component = record("medCompN", medCompN=INTEGER, fStatus=status, codecs=ONE_OR_TWO, medSubComps=map_of(flow),
                       medType=one_of("AUDIO VIDEO DATA APPLICATION CONTROL TEXT MESSAGE OTHER"),
                       **dict.fromkeys(("marBwUl", "marBwDl", "rrBw", "rsBw"), nullable(BIT_RATE)))
    return {"afAppId": TEXT, "mpsId": TEXT, "resPrio": {"enum": [f"PRIO_{level}" for level in range(1, 17)]},
            "servInfStatus": one_of("FINAL PRELIMINARY"), "medComponents": map_of(component)}


EVENT = record("event", event=one_of("CHARGING_CORRELATION FAILED_RESOURCES_ALLOCATION"),
               notifMethod=one_of("EVENT_DETECTION ONE_TIME"))
CREATION = record("ascReqData", ascReqData=ONE_ADDRESS | record(
    "notifUri", "suppFeat", notifUri=URI, suppFeat={"type": "string", "pattern": "^[A-Fa-f0-9]*$"}, dnn=TEXT,
    afChargId=TEXT, servUrn=TEXT, afReqData=one_of("UE_IDENTITY"), **ADDRESSES, **service(removable=False),
    evSubsc=record("events", notifUri=URI, events={"type": "array", "items": EVENT, "minItems": 1})))
PATCH = record("ascReqData", ascReqData=record(sipForkInd=one_of("SINGLE_DIALOGUE SEVERAL_DIALOGUES"),
                                               **service(removable=True)))
RESTORATION = ONE_ADDRESS | record(dnn=TEXT, supi={"type": "string", "pattern": "^imsi-[0-9]{5,15}$"}, **ADDRESSES)


def check(body, schema):
    jsonschema.Draft7Validator(schema, format_checker=jsonschema.FormatChecker()).validate(body)
    # A map's key is the number in its value.
    for number, component in body.get("ascReqData", {}).get("medComponents", {}).items():
        assert number == str(component["medCompN"])
        assert all(key == str(flow["fNum"]) for key, flow in component.get("medSubComps", {}).items() if flow)
