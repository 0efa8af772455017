// What the stages of one shard have in common.
#pragma once

#include <span>

#include "common/logbook/logbook.hpp"
#include "common/plane/frame_tap.hpp"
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
  Logbook* logbook = nullptr;
  FrameTap* tap = nullptr;

  unsigned shard_count() const { return static_cast<unsigned>(inboxes.size()); }
  unsigned owner_of(const IpAddress& ue) const { return shard_of(bucket_of(ue), shard_count()); }
  Inbox& inbox() const { return inboxes[index]; }
  void count(Refusal refusal) {
    if (refusal) counters.add(*refusal);
  }
  /// Also notes it for the UE, if `flow` leads to one.
  void count(Refusal refusal, const Flow& flow) {
    count(refusal);
    if (refusal && flow.side == Side::access) note_drop(*refusal, flow.remote.address);
  }
  void note_drop(Counter reason, const IpAddress& ue) const { note_drop(reason, ue, now); }
  void note_drop(Counter reason, const IpAddress& ue, Time when) const {
    const CounterInfo& info = counter_info[static_cast<size_t>(reason)];
    if (logbook == nullptr || info.kind != CounterKind::refusal || owner_of(ue) != index) return;
    logbook->record({ue}, {.what = Happening::dropped, .counter = &info}, when);
  }
  void show(Direction direction, const rte_mbuf& frame) const {
    if (tap != nullptr) tap->on_frame(direction, bytes_of(frame));
  }
};

}  // namespace pcscf::dataplane
