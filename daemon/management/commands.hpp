// The commands of the control socket.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/counters/counters.hpp"
#include "common/time/clock.hpp"
#include "daemon/monitoring/health.hpp"
#include "daemon/shard/mailbox.hpp"

namespace pcscf::daemon {

/// What commands can see. Reading it never holds up a shard.
struct NodeView {
  std::string name;
  std::string fast_path;
  Time started;
  /// For each shard, the same lists.
  std::vector<std::vector<CounterView>> counters;
  std::span<Mailbox> shards;
  Health& health;
};

/// Answers {"command": ["show", "status"]} with {"result": ...} or {"error": "why"}, in one line of ASCII.
std::string answer(std::string_view request, const NodeView& node, Time now);

}  // namespace pcscf::daemon
