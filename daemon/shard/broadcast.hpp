// Carries items from each shard to every other, without locks and without waking anyone.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <vector>

#include "common/plane/sharding.hpp"

namespace pcscf::daemon {

/// Each shard writes one ring, which all the others read: sending costs the same for any number of shards.
template <class T, size_t Capacity>
class Broadcast {
 public:
  explicit Broadcast(unsigned shard_count) : rings_(shard_count) {}

  /// On shard `from`'s thread. False, and nobody gets the item, if some shard has `Capacity` of its items unread.
  bool send(unsigned from, const T& item) {
    Ring& ring = rings_[from];
    const uint64_t written = ring.written.value.load(std::memory_order_relaxed);
    if (written - ring.read_by_all == Capacity) {
      ring.read_by_all = written;
      for (unsigned reader = 0; reader < rings_.size(); ++reader) {
        if (reader == from) continue;
        ring.read_by_all = std::min(ring.read_by_all, ring.read[reader].value.load(std::memory_order_acquire));
      }
      if (written - ring.read_by_all == Capacity) return false;
    }
    ring.items[written % Capacity] = item;
    ring.written.value.store(written + 1, std::memory_order_release);
    return true;
  }

  /// On shard `reader`'s thread. Calls `take(item)` for what the others sent, each one's items in order.
  template <class Callback>
  void receive(unsigned reader, Callback take) {
    for (unsigned from = 0; from < rings_.size(); ++from) {
      if (from == reader) continue;
      Ring& ring = rings_[from];
      const uint64_t written = ring.written.value.load(std::memory_order_acquire);
      uint64_t next = ring.read[reader].value.load(std::memory_order_relaxed);
      if (next == written) continue;
      for (; next != written; ++next) take(ring.items[next % Capacity]);
      ring.read[reader].value.store(next, std::memory_order_release);
    }
  }

 private:
  struct alignas(64) Cursor {
    std::atomic<uint64_t> value{0};
  };
  struct Ring {
    Cursor written;
    std::array<Cursor, max_shards> read;
    uint64_t read_by_all = 0;  ///< As the writer last saw it.
    std::array<T, Capacity> items;
  };

  std::vector<Ring> rings_;
};

}  // namespace pcscf::daemon
