// Whether a node of a pair may use the addresses that it shares with the other.
#pragma once

#include <atomic>
#include <cstdint>

#include "common/time/clock.hpp"

namespace pcscf::dataplane {

/// Each permission is a deadline, so it lapses by itself if the thread that renews it hangs or the process is paused.
/// Any thread may call. A node that is not one of a pair has no gate.
class Gate {
 public:
  void open_until(Time deadline) { open_until_.store(deadline, std::memory_order_relaxed); }
  bool is_open(Time now) const { return now < open_until_.load(std::memory_order_relaxed); }

  /// VRRP advertisements leave only while this is renewed, so that a hung node falls silent.
  void advertise_until(Time deadline) { advertise_until_.store(deadline, std::memory_order_relaxed); }
  bool may_advertise(Time now) const { return now < advertise_until_.load(std::memory_order_relaxed); }

  /// The node has given way. The shards soon drop their connections, whose ends the peers may use again with another.
  void end_term() { terms_ended_.fetch_add(1, std::memory_order_relaxed); }
  uint64_t terms_ended() const { return terms_ended_.load(std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> terms_ended_{0};
  std::atomic<Time> open_until_{};
  std::atomic<Time> advertise_until_{};
};

}  // namespace pcscf::dataplane
