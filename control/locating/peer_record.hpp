// What one shard has seen of a core peer.
#pragma once

#include "common/net/address.hpp"
#include "common/time/clock.hpp"

namespace pcscf::control {

struct PeerRecord {
  Endpoint endpoint;
  /// When it last answered a request, and last failed to.
  Time answered = Time::min();
  Time silent = Time::min();
};

}  // namespace pcscf::control
