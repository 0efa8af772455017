// What traces and captures count, for the whole node.
#pragma once

#include "common/counters/counters.hpp"

// clang-format off
#define PCSCF_TRACING_COUNTERS(X) \
  X(traces, gauge, "Traces and captures that are running.") \
  X(trace_lost, refusal, "Messages and frames missing from a trace or a capture because its reader was too slow.")
// clang-format on

namespace pcscf::daemon::tracing {

PCSCF_DECLARE_COUNTERS(PCSCF_TRACING_COUNTERS);

}  // namespace pcscf::daemon::tracing
