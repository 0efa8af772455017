// The node in Prometheus's text format, version 0.0.4. The names are public.
#pragma once

#include <string>

#include "daemon/monitoring/observed.hpp"

namespace pcscf::daemon::metrics {

std::string expose(const Observed& node, Time now);

}  // namespace pcscf::daemon::metrics
