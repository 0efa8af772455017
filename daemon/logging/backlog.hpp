// The lines that wait to be written, and the account of those that never will be. It has no lock and no clock.
#pragma once

#include <chrono>
#include <deque>
#include <map>
#include <string>

#include "daemon/log.hpp"
#include "daemon/logging/counters.hpp"

namespace pcscf::daemon::logging {

class Backlog {
 public:
  using Moment = std::chrono::system_clock::time_point;
  /// A file and a line in the code.
  using Place = std::pair<std::string_view, uint32_t>;

  /// Each place may log a burst, and then so many lines for each `tick`.
  static constexpr unsigned burst = 100;
  static constexpr unsigned lines_per_tick = 10;
  static constexpr size_t max_bytes = 1 << 20;

  void set_format(LogFormat format) { format_ = format; }

  /// Whether `place` may log now. If not, a later `tick` tells of it.
  bool admit(Place place, LogLevel level, std::string_view message);
  /// A `vital` line may draw on a reserve of fifteen times `max_bytes`.
  void add(Moment now, LogLevel level, std::string_view message, const LogFields& fields, bool vital = false);
  /// Once a second. Adds lines that tell what was suppressed or lost.
  void tick(Moment now);

  bool empty() const { return lines_.empty(); }
  std::string take();
  /// A line that was taken could not be written.
  void note_lost();

  CounterView counters() const { return counters_.view(); }

 private:
  struct Allowance {
    unsigned lines = burst;
    uint64_t suppressed = 0;
    LogLevel level = LogLevel::debug;
    std::string first_suppressed;
  };

  LogFormat format_ = LogFormat::text;
  std::map<Place, Allowance> allowances_;
  std::deque<std::string> lines_;
  size_t bytes_ = 0;
  uint64_t lost_untold_ = 0;
  Counters counters_;
};

}  // namespace pcscf::daemon::logging
