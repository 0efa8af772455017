#include "daemon/logging/backlog.hpp"

#include <algorithm>
#include <utility>

#include "daemon/logging/line.hpp"

namespace pcscf::daemon::logging {

bool Backlog::admit(Place place, LogLevel level, std::string_view message) {
  Allowance& allowance = allowances_[place];
  if (allowance.lines > 0) {
    --allowance.lines;
    return true;
  }
  counters_.add(Counter::log_lines_suppressed);
  if (allowance.suppressed++ == 0) {
    allowance.level = level;
    allowance.first_suppressed = message.substr(0, max_text_size);
  }
  return false;
}

void Backlog::add(Moment now, LogLevel level, std::string_view message, const LogFields& fields, bool vital) {
  if (bytes_ >= (vital ? 16 : 1) * max_bytes) return note_lost();
  bytes_ += lines_.emplace_back(format_line(format_, now, level, message, fields)).size();
}

void Backlog::tick(Moment now) {
  for (auto& [place, allowance] : allowances_) {
    allowance.lines = std::min(allowance.lines + lines_per_tick, burst);
    if (allowance.suppressed == 0) continue;
    add(now, allowance.level, "log lines suppressed",
        {{"count", std::exchange(allowance.suppressed, 0)}, {"first", allowance.first_suppressed}});
  }
  if (lost_untold_ > 0 && bytes_ < max_bytes)
    add(now, LogLevel::warning, "log lines lost", {{"count", std::exchange(lost_untold_, 0)}});
}

std::string Backlog::take() {
  std::string line = std::move(lines_.front());
  lines_.pop_front();
  bytes_ -= line.size();
  return line;
}

void Backlog::note_lost() {
  counters_.add(Counter::log_lines_lost);
  ++lost_untold_;
}

}  // namespace pcscf::daemon::logging
