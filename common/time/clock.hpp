// The time that callers pass to code that may not read a clock.
#pragma once

#include <chrono>

namespace pcscf {

using Duration = std::chrono::milliseconds;

/// Monotonic time from an arbitrary start: the steady clock in the daemon, a number in a simulation.
using Time = std::chrono::time_point<std::chrono::steady_clock, Duration>;

inline Time steady_now() { return std::chrono::time_point_cast<Duration>(std::chrono::steady_clock::now()); }

}  // namespace pcscf
