// One running trace or capture: it passes what the shards' watches see to a client, as fast as that reads.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "daemon/management/commands.hpp"
#include "daemon/tracing/counters.hpp"
#include "daemon/tracing/shard_tap.hpp"
#include "daemon/tracing/sighting_json.hpp"

namespace pcscf::daemon {

struct FeedPlan {
  /// One for each shard.
  std::vector<std::shared_ptr<Watch>> watches;
  Detail detail = Detail::summary;
  /// It ends at the first of these.
  uint64_t max_count = UINT64_MAX;
  uint64_t max_bytes = UINT64_MAX;
  Time deadline = Time::max();
};

/// Sends {"kind": "start"} once every shard is watching, then sightings and {"kind": "loss"}, and finishes the call.
void start_feed(Commands& commands, std::span<ShardTap> taps, tracing::Counters& counters, const CallPointer& call,
                FeedPlan plan);

}  // namespace pcscf::daemon
