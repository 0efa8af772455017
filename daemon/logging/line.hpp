// One line of the log, as text or JSON.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "daemon/log.hpp"

namespace pcscf::daemon::logging {

/// A longer message or value is cut, and ends in "...".
inline constexpr size_t max_text_size = 2048;

/// Printable ASCII alone: any other byte becomes \xNN, and a backslash two.
std::string as_ascii(std::string_view bytes);
/// With a backslash before each of the `marks`.
std::string escaped(std::string_view text, std::string_view marks);

/// With its line feed.
std::string format_line(LogFormat format, std::chrono::system_clock::time_point time, LogLevel level,
                        std::string_view message, const LogFields& fields);

}  // namespace pcscf::daemon::logging
