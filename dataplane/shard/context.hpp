// What the stages of one shard have in common.
#pragma once

#include <span>

#include "common/plane/sharding.hpp"
#include "dataplane/route/mirror.hpp"
#include "dataplane/shard/inbox.hpp"
#include "dataplane/shard/packet.hpp"

namespace pcscf::dataplane {

/// The most frames taken from one queue in a turn.
inline constexpr size_t burst_size = 64;

struct ShardContext {
  unsigned index;
  std::span<Inbox> inboxes;  ///< Of every shard.
  Network& network;
  const BufferPools& pools;
  const Mirror& mirror;
  Counters counters{};
  Random random{};
  Time now{};

  unsigned shard_count() const { return static_cast<unsigned>(inboxes.size()); }
  unsigned owner_of(const IpAddress& ue) const { return shard_of(bucket_of(ue), shard_count()); }
  Inbox& inbox() const { return inboxes[index]; }
  void count(Refusal refusal) {
    if (refusal) counters.add(*refusal);
  }
};

}  // namespace pcscf::dataplane
