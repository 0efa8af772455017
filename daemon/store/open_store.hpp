// Chooses the store.
#pragma once

#include <memory>

#include "daemon/config/config.hpp"
#include "daemon/monitoring/health.hpp"
#include "daemon/store/store.hpp"

namespace pcscf::daemon {

/// Null if the configuration wants none. Throws NewerFormat.
std::unique_ptr<Store> open_store(const Config& config, Health& health);

}  // namespace pcscf::daemon
