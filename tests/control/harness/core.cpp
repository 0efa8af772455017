#include "tests/control/harness/core.hpp"

namespace pcscf::test {

Sip Core::challenge(const Sip& request) {
  return reply(request, 401)
      .plus("WWW-Authenticate", R"(Digest realm="home.example", nonce="bm9uY2U=", ck=")" + ck_hex + "\", ik=\"" +
                                    ik_hex + "\", algorithm=AKAv1-MD5");
}

Sip Core::accept(const Sip& request, const Phone& phone, unsigned seconds) const {
  return reply(request, 200)
      .plus("Contact", request.get("Contact") + ";expires=" + std::to_string(seconds))
      .plus("Path", request.get("Path"))
      .plus("Service-Route", service_route)
      .plus("P-Associated-URI", "\"" + phone.user + "\" <" + phone.address_of_record + ">, <tel:" + phone.tel + ">")
      .plus("P-Charging-Function-Addresses", "ccf=cdf.home.example")
      .plus("P-Charging-Vector", request.get("P-Charging-Vector") + ";term-ioi=home.example");
}

Sip Core::from_here(const Sip& message) {
  return message.pushed("Via",
                        "SIP/2.0/UDP " + address.to_string() + ";branch=z9hG4bKcore" + std::to_string(++serial_));
}

Sip Core::request(const std::string& method, const Phone& phone) {
  const std::string id = "far-" + std::to_string(serial_);
  const std::string called = "<" + phone.address_of_record + ">";
  Leg leg{id, "<sip:remote@far.example>;tag=" + id, called, phone.contact(), {phone.path}};
  return request(method, leg)
      .plus("Record-Route", scscf_route + ", " + far_route)
      .plus("P-Asserted-Identity", "<sip:remote@far.example>")
      .plus("P-Called-Party-ID", called)
      .plus("P-Charging-Vector", "icid-value=far-icid;orig-ioi=home.example")
      .plus("P-Charging-Function-Addresses", "ccf=cdf.home.example");
}

Sip Core::request(const std::string& method, Leg& leg) {
  Sip message = leg.request(method);
  while (message.top("Route") == far_route || message.top("Route") == scscf_route) message = message.popped("Route");
  return from_here(message.pushed("Via", "SIP/2.0/UDP 203.0.113.9:5070;branch=z9hG4bKfar"))
      .plus("Contact", "<" + far_contact + ">");
}

Sip Core::response(const Sip& to, int status, const std::string& tag) {
  const Sip arrived = to.has("Record-Route") ? to.pushed("Record-Route", far_route + ", " + scscf_route) : to;
  return reply(arrived, status, tag).plus("Contact", "<" + far_contact + ">");
}

Sip Core::relay(const Sip& request, const Phone* callee) {
  Sip onward = from_here(request.popped("Route"));
  if (callee == nullptr) return onward;
  return onward.with_uri(callee->contact())
      .pushed("Record-Route", scscf_route)
      .pushed("Route", callee->path)
      .plus("P-Called-Party-ID", "<" + request.uri() + ">");
}

void Core::send(const Sip& message) const {
  const auto asked = node->asked_peers.find(message.top("Via"));
  send_from(message.status() != 0 && asked != node->asked_peers.end() ? asked->second : address, message);
}

void Core::send_from(const Endpoint& source, const Sip& message) const {
  const Endpoint local = endpoint(source.address.is_v4() ? "198.51.100.1" : "2001:db8:c::1", 5060);
  node->receive({Side::core, Transport::udp, local, source}, message.text());
}

}  // namespace pcscf::test
