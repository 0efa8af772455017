// How calls are authorised by a policy server. The initial values are the defaults.
#pragma once

#include <string>
#include <vector>

#include "common/net/address.hpp"
#include "common/time/clock.hpp"

namespace pcscf::control {

/// What becomes of a call whose server is slow or down.
enum class PolicyFailure : uint8_t { proceed, refuse };

/// Which media may flow before a call is answered.
enum class EarlyGates : uint8_t {
  /// What the SDP says.
  open,
  /// The same, unless P-Early-Media narrows it, or the UE is called and may not send early media.
  header,
  /// Only what P-Early-Media authorises.
  closed,
};

struct PolicySettings {
  /// Which kinds of server the daemon has.
  bool has_rx = false;
  bool has_n5 = false;

  /// The longest prefix that holds a UE's address decides. With none, its access type does.
  std::vector<Prefix> rx_networks;
  std::vector<Prefix> n5_networks;
  std::vector<Prefix> exempt_networks;
  /// Beginnings of access types.
  std::vector<std::string> n5_access_types{"3GPP-NR"};

  /// How long a message waits for the server.
  Duration wait = std::chrono::seconds{2};
  PolicyFailure on_failure = PolicyFailure::proceed;
  /// Offers are put to the server too, as those of a priority call always are.
  bool ask_on_offer = false;
  EarlyGates early_gates = EarlyGates::header;
  bool signalling_path = true;
  /// 0 for never.
  Duration renewal = std::chrono::minutes{30};
  /// For how long a close is repeated.
  Duration close_patience = std::chrono::minutes{10};
  /// Of Resource-Priority. The first that a message has counts.
  std::vector<std::string> priority_namespaces{"wps", "ets"};

  bool media_tokens = false;
  /// The authorising entity that a token names. Empty means our own name.
  std::string token_entity;

  bool has_server() const { return has_rx || has_n5; }
};

}  // namespace pcscf::control
