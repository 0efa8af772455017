#include "tests/control/harness/phone.hpp"

#include <stdexcept>

namespace pcscf::test {

Phone::Phone(Node& serving, const std::string& name, const std::string& ip_address, std::string tel_number)
    : node(&serving),
      user(name),
      tel(std::move(tel_number)),
      address_of_record("sip:" + name + "@home.example"),
      instance("\"<urn:example:" + name + ">\""),
      address(ip(ip_address)) {}

std::string Phone::contact() const { return "sip:" + user + "@" + own(offer.server).to_string(); }

std::string Phone::security_client() const {
  Texts entries;
  for (const std::string& pair : algorithms) {
    entries.push_back("ipsec-3gpp;" + pair + ";spi-c=" + std::to_string(number(offer.client_spi)) + ";spi-s=" +
                      std::to_string(number(offer.server_spi)) + ";port-c=" + std::to_string(number(offer.client)) +
                      ";port-s=" + std::to_string(number(offer.server)));
  }
  return join(entries);
}

void Phone::renew_offer() {
  offer = {static_cast<Port>(number(offer.client) + 1), offer.server, Spi{number(offer.client_spi) + 2},
           Spi{number(offer.server_spi) + 2}};
}

void Phone::do_without_ipsec(Transport over, unsigned connection) {
  ipsec = false;
  transport = over;
  stream = StreamId{connection};
  offer.server = Port{5060};
  node->without_ipsec.push_back(address);
}

Endpoint Phone::pcscf(Port port) const { return {ip(address.is_v4() ? "192.0.2.1" : "2001:db8:a::1"), port}; }

Sip Phone::from_here(const Sip& message, Port port) {
  const std::string protocol =
      std::array{"SIP/2.0/UDP ", "SIP/2.0/TCP ", "SIP/2.0/TLS "}[static_cast<size_t>(transport)];
  Sip sent = message.pushed("Via", protocol + own(port).to_string() + ";branch=z9hG4bK" + std::to_string(++serial_));
  if (ipsec) sent = sent.plus("Require", "sec-agree").plus("Proxy-Require", "sec-agree");
  return access.empty() ? sent : sent.plus("P-Access-Network-Info", access);
}

Sip Phone::register_from(Port port) {
  const std::string party = "<" + address_of_record + ">";
  const Sip request =
      from_here(Leg{"register-" + user, party + ";tag=r", party, "sip:home.example", {}, serial_}.request("REGISTER"),
                port)
          .plus("Contact", "<" + contact() + ">;+sip.instance=" + instance)
          .plus("Expires", "600000")
          .plus("Supported", "path")
          .plus("Authorization", "Digest username=\"" + private_identity() +
                                     R"(", realm="home.example", uri="sip:home.example", nonce="", response="")");
  return ipsec ? request.plus("Security-Client", security_client()) : request;
}

Sip Phone::first_register() { return register_from(Port{5060}); }

Sip Phone::refresh() {
  if (!ipsec) return first_register();
  renew_offer();
  return register_from(offer.server).plus("Security-Verify", sa.security_server);
}

Sip Phone::answer(const Sip& challenge) {
  const std::string server = challenge.get("Security-Server");
  temporary = {};
  for (const SaSetSpec& set : node->installed) {
    const std::string spi = param(server, set.one_pair ? "spi" : "spi-s");
    if (std::to_string(number(set.local.server_spi)) == spi) temporary = {set, server};
  }
  if (!temporary.id) throw std::runtime_error("no SAs go with\n" + challenge.text());
  // TS 24.229 K.2.1.2.2.2: the challenge has told it its public address.
  private_address.reset();
  return proving_register().plus("Security-Verify", server);
}

Sip Phone::proving_register() {
  const Sip request = register_from(offer.server);
  return request.with("Authorization", replaced(request.get("Authorization"), R"(nonce="", response="")",
                                                R"(nonce="bm9uY2U=", response="0123abcd")"));
}

Sip Phone::request(const std::string& method, const std::string& target) {
  const std::string id = user + "-" + std::to_string(serial_);
  Leg leg{id, "<" + address_of_record + ">;tag=" + id, "<" + target + ">", target};
  leg.route = {"<sip:" + (ipsec ? pcscf(sa.local.server) : clear_flow().local).to_string() + ";lr>"};
  if (!service_route.empty()) leg.route.push_back(service_route);
  return request(method, leg);
}

Sip Phone::request(const std::string& method, Leg& leg) {
  const Sip sent = from_here(leg.request(method), offer.server).plus("Contact", "<" + contact() + ">");
  return ipsec ? sent.plus("Security-Verify", sa.security_server) : sent;
}

Sip Phone::response(const Sip& to, int status, const std::string& tag) const {
  return reply(to, status, tag).plus("Contact", "<" + contact() + ">");
}

Flow Phone::clear_flow() const {
  return {Side::access,           transport, pcscf(Port{transport == Transport::tls ? uint16_t{5061} : uint16_t{5060}}),
          {address, source_port}, {},        stream};
}

Flow Phone::flow_on(const SaSetSpec& set) const {
  return {Side::access, transport, {set.local_address, set.local.server}, {set.ue_address, set.ue.client},
          set.id,       stream};
}

}  // namespace pcscf::test
