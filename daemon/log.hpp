// The daemon's log, on standard error. Logging takes a lock, so a shard never logs; it never waits for the output.
#pragma once

#include <cstdint>
#include <source_location>
#include <string>
#include <string_view>
#include <vector>

#include "common/counters/counters.hpp"

namespace pcscf::daemon {

enum class LogLevel : uint8_t { debug, info, warning, error };
enum class LogFormat : uint8_t { text, json };

struct LogField {
  LogField(std::string_view field_name, std::string_view text) : name(field_name), value(text) {}
  LogField(std::string_view field_name, uint64_t number)
      : name(field_name), value(std::to_string(number)), is_number(true) {}

  std::string_view name;
  std::string value;
  bool is_number = false;
};
using LogFields = std::vector<LogField>;

/// The message and the values may hold any bytes. Each place in the code has its own limit on lines a second.
void log(LogLevel level, std::string_view message, const LogFields& fields = {},
         std::source_location place = std::source_location::current());
/// At level info, whatever the least level and the rate: for what an operator did.
void log_always(std::string_view message, const LogFields& fields = {});

void set_log_level(LogLevel least);
LogLevel log_level();
CounterView log_counters();

/// While it lives a thread of its own writes the log; otherwise the caller does. At its end, what is still waiting
/// gets two seconds to leave.
class LogThread {
 public:
  LogThread(LogLevel least, LogFormat format);
  LogThread(const LogThread&) = delete;
  ~LogThread();
};

}  // namespace pcscf::daemon
