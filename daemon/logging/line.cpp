#include "daemon/logging/line.hpp"

#include <fmt/core.h>

#include <array>
#include <ctime>

namespace pcscf::daemon::logging {
namespace {

std::string timestamp(std::chrono::system_clock::time_point time) {
  const std::time_t seconds = std::chrono::system_clock::to_time_t(time);
  std::tm local{};
  localtime_r(&seconds, &local);
  const long minutes_off = std::abs(local.tm_gmtoff) / 60;
  return fmt::format("{}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}{}{:02}:{:02}", local.tm_year + 1900, local.tm_mon + 1,
                     local.tm_mday, local.tm_hour, local.tm_min, local.tm_sec,
                     time.time_since_epoch() / std::chrono::milliseconds{1} % 1000, local.tm_gmtoff < 0 ? '-' : '+',
                     minutes_off / 60, minutes_off % 60);
}

std::string bounded_ascii(std::string_view bytes) {
  return as_ascii(bytes.substr(0, max_text_size)) + (bytes.size() > max_text_size ? "..." : "");
}

std::string quote(std::string_view ascii, std::string_view marks) { return '"' + escaped(ascii, marks) + '"'; }

std::string json_string(std::string_view bytes) { return quote(bounded_ascii(bytes), "\"\\"); }

std::string text_value(std::string_view bytes) {
  const std::string ascii = bounded_ascii(bytes);
  return ascii.empty() || ascii.find_first_of(" \"=") != ascii.npos ? quote(ascii, "\"") : ascii;
}

}  // namespace

std::string as_ascii(std::string_view bytes) {
  std::string ascii;
  for (const char c : bytes) {
    if (c < ' ' || c > '~') {
      ascii += fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
    } else {
      ascii.append(c == '\\' ? 2 : 1, c);
    }
  }
  return ascii;
}

std::string escaped(std::string_view text, std::string_view marks) {
  std::string result;
  for (const char c : text) {
    if (marks.find(c) != marks.npos) result += '\\';
    result += c;
  }
  return result;
}

std::string format_line(LogFormat format, std::chrono::system_clock::time_point time, LogLevel level,
                        std::string_view message, const LogFields& fields) {
  constexpr std::array levels{"debug", "info", "warning", "error"};
  const char* const level_name = levels.at(static_cast<size_t>(level));
  if (format == LogFormat::text) {
    std::string line = fmt::format("{} {}: {}", timestamp(time), level_name, bounded_ascii(message));
    for (const LogField& field : fields) line += fmt::format(" {}={}", field.name, text_value(field.value));
    return line + '\n';
  }
  std::string line =
      fmt::format(R"({{"time":"{}","level":"{}","message":{})", timestamp(time), level_name, json_string(message));
  for (const LogField& field : fields) {
    line += fmt::format(",{}:{}", json_string(field.name), field.is_number ? field.value : json_string(field.value));
  }
  return line + "}\n";
}

}  // namespace pcscf::daemon::logging
