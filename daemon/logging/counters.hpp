// What the log counts.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::daemon::logging {

// clang-format off
#define PCSCF_LOG_COUNTERS(X) \
  X(log_lines_suppressed, refusal, "Log lines left out because too many of their kind came at once.") \
  X(log_lines_lost, refusal, "Log lines that standard error did not take.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_LOG_COUNTERS);

}  // namespace pcscf::daemon::logging
