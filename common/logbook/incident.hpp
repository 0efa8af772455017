// One thing that happened to a UE, as either plane reports it.
#pragma once

#include <cstdint>
#include <string_view>

#include "common/counters/counters.hpp"
#include "common/plane/flow.hpp"

namespace pcscf {

/// Whom it happened to.
struct Subject {
  IpAddress address;
  /// The private identity. Empty when only the address is known, as it is for a packet.
  std::string_view identity;
  /// The UE has authenticated, so the identity is more than a claim.
  bool proven = false;
};

enum class Happening : uint8_t {
  register_forwarded,
  /// The same, for a REGISTER that turns its challenge down.
  challenge_rejected,
  /// A copy of a REGISTER that we already had.
  register_repeated,
  challenged,
  /// A TCP connection was begun in authentic ESP.
  connected,
  /// The time to answer a challenge ran out.
  challenge_expired,
  registered,
  /// A registration ended, for the reason that the counter gives.
  ended,
  /// A request outside a dialog got a 2xx.
  succeeded,
  /// The other end answered a request with a failure.
  declined,
  /// The other end did not answer a request.
  unanswered,
  /// We refused a request or ended a call, for the reason that the counter gives.
  refused,
  /// We dropped a packet or a message, for the reason that the counter gives.
  dropped,
};

/// How a REGISTER came, or how the answer to a challenge is to come.
enum class Carriage : uint8_t { other, esp, esp_in_udp };

struct Incident {
  Happening what{};
  const CounterInfo* counter = nullptr;
  /// Of the request concerned, and the side that it came from.
  std::string_view method;
  Side from = Side::access;
  uint16_t status = 0;
  Carriage carriage = Carriage::other;
  /// It may come from the network.
  std::string_view detail;
};

}  // namespace pcscf
