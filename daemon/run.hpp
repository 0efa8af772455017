// The daemon's life, from start-up to a clean stop.
#pragma once

#include "daemon/config/config.hpp"

namespace pcscf::daemon {

/// Returns after SIGTERM or SIGINT. Throws std::runtime_error, with a message for the operator, if it cannot start.
void run(const Config& config);

}  // namespace pcscf::daemon
