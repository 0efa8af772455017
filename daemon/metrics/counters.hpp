// What the metrics server counts.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::daemon::metrics {

// clang-format off
#define PCSCF_METRICS_COUNTERS(X) \
  X(metrics_requests, event, "HTTP requests for the metrics or a health check.") \
  X(metrics_bad_requests, refusal, "HTTP requests that are malformed, too long, or for something else.") \
  X(metrics_clients_dropped, refusal, "HTTP clients cut off for taking too long, or to make room for another.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_METRICS_COUNTERS);

}  // namespace pcscf::daemon::metrics
