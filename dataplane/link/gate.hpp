// Whether a node of a pair may use the addresses that it shares with the other.
#pragma once

#include <atomic>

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

 private:
  std::atomic<Time> open_until_{};
  std::atomic<Time> advertise_until_{};
};

}  // namespace pcscf::dataplane
