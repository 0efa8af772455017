// Keeps an alarm from following every twitch of its condition.
#pragma once

#include <optional>

#include "common/time/clock.hpp"

namespace pcscf::daemon {

/// `between` is too low to raise an alarm and too high to clear one.
enum class Condition : uint8_t { good, between, bad };

class Hysteresis {
 public:
  /// The state changes once the opposite condition has been seen, and nothing else, for the time given.
  void update(Condition condition, Time now, Duration raise_after, Duration clear_after) {
    if (condition != (raised_ ? Condition::good : Condition::bad)) return opposed_since_.reset();
    if (!opposed_since_) opposed_since_ = now;
    if (now - *opposed_since_ < (raised_ ? clear_after : raise_after)) return;
    raised_ = !raised_;
    opposed_since_.reset();
  }

  bool is_raised() const { return raised_; }

 private:
  bool raised_ = false;
  std::optional<Time> opposed_since_;
};

}  // namespace pcscf::daemon
