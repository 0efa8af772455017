// What is counted between a shard and the policy clients.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::daemon::policy_port {

// clang-format off
#define PCSCF_POLICY_PORT_COUNTERS(X) \
  X(policy_requests_queued, gauge, "Requests handed to the Rx and N5 clients and not yet answered.") \
  X(policy_queue_full, refusal, "Requests failed as unreachable because their shard had too many under way.") \
  X(policy_notices_dropped, refusal, "Notices from a policy server left unanswered because their shard was too far behind.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_POLICY_PORT_COUNTERS);

}  // namespace pcscf::daemon::policy_port
