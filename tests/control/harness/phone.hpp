// A phone: it writes a UE's messages and brings them to a node on the right flow.
#pragma once

#include "tests/control/harness/node.hpp"

namespace pcscf::test {

/// A set of SAs as the phone knows it.
struct Association : SaSetSpec {
  std::string security_server;
};

struct Phone {
  Phone(Node& serving, const std::string& name, const std::string& ip_address, std::string tel_number);

  std::string private_identity() const { return user + "-private@home.example"; }
  std::string contact() const;
  std::string security_client() const;
  /// New SPIs and a new client port, as for each new authentication.
  void renew_offer();

  /// From now on it uses no sec-agree and no SAs, and sends everything from `source_port` on this transport.
  void do_without_ipsec(Transport over = Transport::udp, unsigned connection = 0);

  /// A REGISTER with the present offer and no answer to a challenge: the first one, or one on `sa`.
  Sip first_register();
  Sip refresh();
  /// Learns `temporary` from a 401, and writes the REGISTER that answers it.
  Sip answer(const Sip& challenge);
  /// A REGISTER with an answer to a challenge, and without Security-Verify.
  Sip proving_register();

  /// An initial request along the Service-Route, and one within a dialog.
  Sip request(const std::string& method, const std::string& target = "sip:remote@far.example");
  Sip request(const std::string& method, Leg& leg);
  /// A response with the phone's Contact.
  Sip response(const Sip& to, int status, const std::string& tag = "callee") const;

  Flow clear_flow() const;
  Flow flow_on(const SaSetSpec& set) const;
  void send_clear(const Sip& message) const { node->receive(clear_flow(), message.text()); }
  void send_on(const SaSetSpec& set, const Sip& message) const { node->receive(flow_on(set), message.text()); }
  void send(const Sip& message) const { node->receive(ipsec ? flow_on(sa) : clear_flow(), message.text()); }
  Packet take() const { return node->take(Side::access, address); }

  Node* node;
  std::string user;
  std::string tel;
  std::string address_of_record;
  std::string instance;
  IpAddress address;
  /// What it takes for its own address, behind a NAT.
  std::optional<IpAddress> private_address;
  /// Of what it sends outside SAs, as the node sees it.
  Port source_port{5060};
  bool ipsec = true;
  Transport transport = Transport::udp;
  StreamId stream = StreamId::none;
  ProtectedPorts offer{Port{7001}, Port{7000}, Spi{1001}, Spi{1002}};
  Texts algorithms{"alg=hmac-md5-96;ealg=null", "alg=hmac-sha-1-96;ealg=aes-cbc"};
  /// P-Access-Network-Info, if not empty.
  std::string access;

  Association temporary;
  Association sa;
  std::string service_route;
  /// What the core was given to reach it by.
  std::string path;

 private:
  Endpoint pcscf(Port port) const;
  Endpoint own(Port port) const { return {private_address.value_or(address), port}; }
  Sip from_here(const Sip& message, Port port);
  Sip register_from(Port port);

  unsigned serial_ = 0;
};

}  // namespace pcscf::test
