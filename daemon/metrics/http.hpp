// The answers of the metrics port.
#pragma once

#include <string>
#include <string_view>

#include "daemon/metrics/counters.hpp"
#include "daemon/monitoring/observed.hpp"

namespace pcscf::daemon::metrics {

inline constexpr size_t max_head_size = 16384;

/// The whole response to a request's head, after which the connection closes. `head` may hold any bytes.
std::string respond(std::string_view head, const Observed& node, Counters& counters, Time now);

}  // namespace pcscf::daemon::metrics
