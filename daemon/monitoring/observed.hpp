// The node as its alarm rules, its metrics and its MIB see it. Reading it never holds up a shard.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "daemon/monitoring/health.hpp"
#include "daemon/monitoring/shard_vitals.hpp"
#include "dataplane/link_status.hpp"

namespace pcscf::daemon {

struct Reading {
  CounterInfo info;
  uint64_t total = 0;
  /// Empty for a counter that belongs to no shard.
  std::vector<uint64_t> by_shard;

  uint64_t highest_of_shards() const;
};

/// Every declared counter, by name.
using Readings = std::map<std::string_view, Reading>;

/// All zero for a counter of a feature that is off.
const Reading& reading_of(const Readings& readings, std::string_view name);

/// The messages of one direction, over all shards.
struct MessageTotals {
  std::array<uint64_t, sip::method_names.size()> requests{};
  uint64_t repeated_requests = 0;
  std::array<uint64_t, 6> responses{};
};

/// For any thread but a shard's.
struct Observed {
  std::string name;
  Time started;
  /// For each shard, the same lists.
  std::vector<std::vector<CounterView>> counters;
  std::span<const ShardVitals> shards;
  std::function<std::vector<dataplane::LinkStatus>()> links;
  Health& health;
  /// A shard that has taken no turn for this long has stalled.
  Duration stall;

  Readings read_counters() const;
  MessageTotals count_messages(const control::MessageCounts control::Statistics::* direction) const;
  bool has_stalled(const ShardVitals& shard, Time now) const { return now - shard.heartbeat.load() >= stall; }
};

}  // namespace pcscf::daemon
