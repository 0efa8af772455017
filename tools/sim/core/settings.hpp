// What the simulated home core is set up with.
#pragma once

#include "tools/sim/agent/subscribers.hpp"
#include "tools/sim/text/profile.hpp"

namespace pcscf::sim {

struct CoreSettings {
  Subscribers subscribers;
  Endpoint address;
  /// The longest registration granted, in seconds.
  uint32_t max_expires = 3600;
  /// Challenges ask for qop=auth or auth-int.
  bool qop = false;
  /// Every refresh is a re-authentication.
  bool challenge_refreshes = false;
  /// For the core's own requests. What it passes on keeps the transport that it came by.
  TransportRule transport{.udp_limit = 1300};
};

}  // namespace pcscf::sim
