// What a shard shows of itself beside its counters. Any thread may read it.
#pragma once

#include <atomic>
#include <chrono>

#include "common/counters/histogram.hpp"
#include "common/time/clock.hpp"
#include "control/statistics.hpp"

namespace pcscf::daemon {

struct alignas(64) ShardVitals {
  /// When its last turn ended. Even an idle shard takes a turn every 10 ms.
  std::atomic<Time> heartbeat{steady_now()};
  /// Time spent in turns, as against resting. Its share of the time that passed is the shard's load.
  Tally awake_ns;
  /// For each message, the length of the turn that took it from the port and sent what it caused.
  Histogram processing;
  /// Set before the shard is ready.
  const control::Statistics* statistics = nullptr;
  /// For the shard alone.
  uint64_t messages_in_turn = 0;
};

/// Lives for one turn of a shard.
class TurnTimer {
 public:
  explicit TurnTimer(ShardVitals& vitals) : vitals_(vitals) {}
  TurnTimer(const TurnTimer&) = delete;

  ~TurnTimer() {
    const auto end = std::chrono::steady_clock::now();
    vitals_.heartbeat.store(std::chrono::time_point_cast<Duration>(end), std::memory_order_relaxed);
    vitals_.awake_ns.add(static_cast<uint64_t>((end - start_) / std::chrono::nanoseconds{1}));
    if (vitals_.messages_in_turn == 0) return;
    vitals_.processing.record(std::chrono::ceil<std::chrono::microseconds>(end - start_), vitals_.messages_in_turn);
    vitals_.messages_in_turn = 0;
  }

 private:
  ShardVitals& vitals_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace pcscf::daemon
