// A level that stays up long enough for a monitor to see it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "common/time/clock.hpp"

namespace pcscf::control {

/// The highest value noted in the last one to two seconds.
class RecentPeak {
 public:
  void note(uint64_t value) { present_ = std::max(present_, value); }

  uint64_t at(Time now) {
    constexpr Duration period = std::chrono::seconds{1};
    if (now >= period_end_) {
      previous_ = std::exchange(present_, 0);
      period_end_ = now + period;
    }
    return std::max(previous_, present_);
  }

 private:
  uint64_t present_ = 0;
  uint64_t previous_ = 0;
  Time period_end_{};
};

}  // namespace pcscf::control
