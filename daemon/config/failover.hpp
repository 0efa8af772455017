// The keys for Redis and for a pair, and the rules that span them.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "daemon/config/key.hpp"

namespace pcscf::daemon {

void add_failover_keys(std::vector<Key>& keys, Config& config);

/// Is told the keys involved, the likeliest first, and what is wrong.
using Blame = std::function<void(const std::vector<std::string>&, const std::string&)>;

void check_failover(const Config& config, const Blame& blame);

}  // namespace pcscf::daemon
