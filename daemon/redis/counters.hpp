// What the Redis store counts.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::daemon::redis {

// clang-format off
#define PCSCF_REDIS_COUNTERS(X) \
  X(redis_losses, refusal, "Times that Redis lacked what it had acknowledged, after its failover or restart. All records are then written again.") \
  X(redis_repairs, event, "Times that Redis was made whole, which includes the first use of a name.") \
  X(redis_writes_fenced, refusal, "Writes that Redis refused because another node had taken over.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_REDIS_COUNTERS);

}  // namespace pcscf::daemon::redis
