// The keys for what policy does to calls.
#pragma once

#include "daemon/config/key.hpp"

namespace pcscf::daemon {

void add_policy_keys(std::vector<Key>& keys, Config& config);

}  // namespace pcscf::daemon
