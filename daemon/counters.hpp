// What the daemon counts on each shard, beside the two planes.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::daemon {

// clang-format off
#define PCSCF_DAEMON_COUNTERS(X) \
  X(takeovers_announced, event, "Authentications made known to the other shards, which drop what the device had there.") \
  X(takeovers_lost, refusal, "Such news dropped because a shard was too far behind. The old registration stays until it expires.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_DAEMON_COUNTERS);

}  // namespace pcscf::daemon
