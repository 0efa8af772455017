// What the export to a HEP collector counts, for the whole node.
#pragma once

#include "common/counters/counters.hpp"

// clang-format off
#define PCSCF_HEP_COUNTERS(X) \
  X(hep_sent, event, "Messages sent to the HEP collector.") \
  X(hep_lost, refusal, "Messages not exported because they came faster than they could be sent.") \
  X(hep_send_failed, refusal, "Messages not exported because there is no route to the collector, or it refused an earlier one.")
// clang-format on

namespace pcscf::daemon::hep {

PCSCF_DECLARE_COUNTERS(PCSCF_HEP_COUNTERS);

}  // namespace pcscf::daemon::hep
