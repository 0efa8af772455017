// The fixture: a P-CSCF between two phones and a core, and the flows that many tests begin with.
#pragma once

#include <gtest/gtest.h>

#include "tests/control/harness/core.hpp"

namespace pcscf::test {

inline const std::string radio_access = "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010000a01";
inline const std::string own_access_route = "<sip:192.0.2.1:6100;lr>";

/// A session description with these lines after the session's own.
std::string sdp_with(const Texts& lines);
/// `message` with enough filling to exceed the size for UDP.
Sip enlarged(const Sip& message);
/// An answer that lasts a minute, with one UDP target of equal rank for each address.
control::DnsAnswer dns_answer(const Texts& addresses, unsigned port = 5060);

/// When each packet was sent, in milliseconds after `start`.
using Times = std::vector<long>;
Times times_since(Time start, const std::vector<Packet>& packets);

class Network : public ::testing::Test {
 protected:
  struct Call {
    Leg ue;
    Leg far;
  };

  /// Sends a message and takes what comes out on the other side, passing over a 100.
  Packet up(const Phone& phone, const Sip& message);
  Packet down(const Phone& phone, const Sip& message);
  /// Sends a request and says what happened, as the traffic, " / " and the refusals: "ue:403 BYE / foreign_dialog".
  std::string outcome_of(const Phone& phone, const Sip& message);
  std::string outcome_in_clear(const Phone& phone, const Sip& message);
  std::string outcome_from_core(const Sip& message);
  std::string outcome();

  /// A REGISTER in clear, or on the phone's SAs, and its 401. Returns the answer, not yet sent.
  Sip get_challenged(Phone& phone);
  Sip get_challenged_again(Phone& phone);
  /// Sends the answer on the temporary set, and returns it as the core gets it.
  Packet send_answer(const Phone& phone, const Sip& answer);
  /// Sends the 200, and returns it as the phone gets it. The phone takes up its new SAs and route.
  Packet finish(Phone& phone, const Sip& forwarded, const Sip& acceptance);
  Packet authenticate(Phone& phone, const Sip& answer, unsigned seconds = 3600);
  void attach(Phone& phone, unsigned seconds = 3600) { authenticate(phone, get_challenged(phone), seconds); }
  /// Without IPsec: a REGISTER that the core accepts. Returns it as the core got it.
  Packet associate(Phone& phone, const Sip& request, unsigned seconds = 3600);
  /// A refresh, or with 0 seconds a deregistration, that the core accepts without a challenge.
  Packet reregister(Phone& phone, unsigned seconds);

  /// An answered and acknowledged call.
  Call call_from(Phone& phone);
  Call call_to(Phone& phone);

  Node node;
  Core core{node};
  Phone alice{node, "alice", "192.0.2.10", "+15555550101"};
  Phone bob{node, "bob", "192.0.2.20", "+15555550102"};
};

/// Both phones have been registered for long enough that those transactions are over.
class Registered : public Network {
 protected:
  void SetUp() override;
};

}  // namespace pcscf::test
