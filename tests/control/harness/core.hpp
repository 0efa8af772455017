// The home network: registrar, S-CSCF and the party beyond it.
#pragma once

#include "tests/control/harness/phone.hpp"

namespace pcscf::test {

inline const std::string scscf_route = "<sip:198.51.100.3:6060;lr>";
inline const std::string far_route = "<sip:as.far.example;lr>";
inline const std::string far_contact = "sip:remote@203.0.113.9:5070";

struct Core {
  explicit Core(Node& served) : node(&served) {}

  static Sip challenge(const Sip& request);
  /// The 200 to a REGISTER, with the phone's SIP and tel identities.
  Sip accept(const Sip& request, const Phone& phone, unsigned seconds = 3600) const;

  /// An initial request from the far party by the phone's Path, and one within a dialog.
  Sip request(const std::string& method, const Phone& phone);
  Sip request(const std::string& method, Leg& leg);
  /// The far party's response, after the S-CSCF and a server beyond it have recorded their routes.
  static Sip response(const Sip& to, int status, const std::string& tag = "callee");
  /// What the S-CSCF makes of a request from the P-CSCF: an initial one for `callee`, or else one within a dialog.
  Sip relay(const Sip& request, const Phone* callee = nullptr);

  /// A response comes from the peer that was asked, and anything else from `address`.
  void send(const Sip& message) const;
  void send_from(const Endpoint& source, const Sip& message) const;
  Packet take() const { return node->take(Side::core); }

  Node* node;
  Endpoint address = endpoint("198.51.100.3", 6060);
  std::string service_route = "<sip:orig@198.51.100.3:6060;lr>";

 private:
  Sip from_here(const Sip& message);

  unsigned serial_ = 0;
};

}  // namespace pcscf::test
