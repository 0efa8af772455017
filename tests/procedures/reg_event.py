"""The S-CSCF's end of a subscription to registration state (RFC 3680, TS 24.229 5.4.2.1)."""

from lab.agent import Dialog
from lab.sip import uri_in
from messages import expect_response, filled

NAMESPACES = ('xmlns="urn:ietf:params:xml:ns:reginfo" xmlns:ere="urn:3gpp:ns:extRegExp:1.0" '
              'xmlns:cp="urn:ietf:params:xml:ns:common-policy" xmlns:eri="urn:3gpp:ns:extRegInfo:1.0"')


def registration(identity, phone, event="registered", state="active", expires=None, extra=""):
    """One identity with the contact of `phone`."""
    active = event in ("registered", "created", "refreshed", "shortened")
    expiry = "" if expires is None else f' expires="{expires}"'
    return (f'<registration aor="{identity}" id="r{identity}" state="{state}">'
            f'<contact id="c{phone.address}" state="{"active" if active else "terminated"}" event="{event}"{expiry}>'
            f"<uri>{uri_in(phone.contact)}</uri></contact>{extra}</registration>")


class Notifier:
    """Takes the next SUBSCRIBE that comes to `core`."""

    def __init__(self, core, expires=3600):
        self.core, self.expires, self.version = core, expires, 0
        self.subscribe = core.request("SUBSCRIBE")
        self.accepted = self.subscribe.response(200, "notifier").set("Expires", expires).set("Contact", core.contact)
        core.send(self.accepted.set("Record-Route", *core.record_routes(self.subscribe)))
        self.dialog = Dialog.of_callee(core, self.subscribe, self.accepted)

    def new_notify(self, *registrations, state=None):
        body = (f'<?xml version="1.0"?>\r\n<reginfo {NAMESPACES} version="{self.version}" state="full">'
                f'{"".join(registrations)}</reginfo>')
        self.version += 1
        return filled(self.dialog.new_request("NOTIFY").set("Record-Route", *self.core.recorded),
                      ("application/reginfo+xml", body),
                      {"Event": "reg", "Subscription-State": state or f"active;expires={self.expires}",
                       "P-Charging-Vector": "icid-value=of-notify;orig-ioi=home.example"})

    def notify(self, *registrations, **options):
        return expect_response(self.core, self.core.send(self.new_notify(*registrations, **options)), 200)


def subscribed(stage, expires=3600, **options):
    """A registered phone, and the notifier that has confirmed its registration."""
    phone = stage.enrol(**options)
    notifier = Notifier(stage.core, expires)
    notifier.notify(registration(phone.identity, phone))
    return phone, notifier
