// What the simulated home core is set up with.
#pragma once

#include "tools/sim/agent/subscribers.hpp"

namespace pcscf::sim {

struct CoreSettings {
  Subscribers subscribers;
  Endpoint address;
  /// The longest registration granted, in seconds.
  uint32_t max_expires = 3600;
  /// Challenges ask for qop=auth.
  bool qop = false;
  /// Every refresh is a re-authentication.
  bool challenge_refreshes = false;
};

}  // namespace pcscf::sim
