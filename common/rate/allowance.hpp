// A limit on how often something may happen.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "common/time/clock.hpp"

namespace pcscf {

/// A token bucket that holds one second's worth, kept as the time by which all that was spent is paid back. All zero
/// bytes are a full one. The rate, which is not 0, is the caller's to keep.
class Allowance {
 public:
  using Instant = std::chrono::nanoseconds;

  bool has_room(uint32_t per_second, Time now) const {
    return paid_back_ + cost(per_second) <= now.time_since_epoch() + std::chrono::seconds{1};
  }
  /// Spends one, if there is room.
  bool take(uint32_t per_second, Time now) {
    if (!has_room(per_second, now)) return false;
    paid_back_ = std::max<Instant>(paid_back_, now.time_since_epoch()) + cost(per_second);
    return true;
  }

  Instant paid_back() const { return paid_back_; }

 private:
  static Instant cost(uint32_t per_second) { return Instant{1'000'000'000U / per_second}; }

  Instant paid_back_{};
};

}  // namespace pcscf
