// The Rx client on a thread of its own, with its TCP connections.
#pragma once

#include <memory>

#include "daemon/monitoring/health.hpp"
#include "daemon/policy/client.hpp"
#include "daemon/rx/settings.hpp"

namespace pcscf::daemon {

/// `health` outlives the result.
std::unique_ptr<PolicyClient> start_rx_client(const rx::Settings& settings, Health& health, NoticeHandler on_notice);

}  // namespace pcscf::daemon
