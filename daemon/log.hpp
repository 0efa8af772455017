// The daemon's log, on standard error. Writing may block, so a shard never logs.
#pragma once

#include <cstdint>
#include <string_view>

namespace pcscf::daemon {

enum class LogLevel : uint8_t { debug, info, warning, error };

void start_log(LogLevel least);
void log(LogLevel level, std::string_view message);

}  // namespace pcscf::daemon
