#include <fmt/chrono.h>
#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/commands/explaining.hpp"

namespace pcscf::commands {
namespace {

constexpr size_t rung_width = 22;

std::string clock_time(int64_t microseconds) {
  return fmt::format("{:%H:%M:%S}.{:03}", fmt::localtime(microseconds / 1'000'000), microseconds / 1000 % 1000);
}

void draw_rung(Page& page, const Json& message) {
  const bool on_access = message.at("side") == "access";
  const bool came_in = message.at("direction") == "in";
  const std::string title = message.at("malformed").get<bool>() ? "(malformed)" : cell(message.at("title"));
  std::string arrow = fmt::format("{:-^{}}", ' ' + printable(title).substr(0, rung_width - 4) + ' ', rung_width);
  if (on_access == came_in) {
    arrow.back() = '>';
  } else {
    arrow.front() = '<';
  }
  const std::string gap(rung_width, ' ');
  const std::string peer = came_in ? "source" : "destination";
  const std::string address = cell(message.at(peer));
  page.line(fmt::format(
      "{} |{}|{}| {}, {}{}{} {}:{}", clock_time(message.at("time_us").get<int64_t>()), on_access ? arrow : gap,
      on_access ? gap : arrow, cell(message.at("cseq")), cell(message.at("transport")),
      message.at("esp").get<bool>() ? " ESP" : "", message.at("sigcomp").get<bool>() ? " SigComp" : "",
      address.find(':') == std::string::npos ? address : '[' + address + ']', cell(message.at(peer + "_port"))));
}

// Indented, so that no line of a message can pass for a rung.
void write_message(Page& page, std::string_view text) {
  while (!text.empty()) {
    const size_t end = std::min(text.find("\r\n"), text.size());
    page.line("    " + std::string(text.substr(0, end)));
    text.remove_prefix(std::min(end + 2, text.size()));
  }
}

}  // namespace

std::string feed_summary(const Json& result) {
  const std::string ending = cell(result.at("ended_by"));
  return fmt::format("{} taken, {} lost{}", cell(result.at("sent")), cell(result.at("lost")),
                     ending == "request" ? "" : "; stopped by the limit on " + ending);
}

void render_ladder(const Piece& piece, Page& page) {
  const Json& value = piece.value;
  if (piece.is_last) return page.line(feed_summary(value));
  if (value.at("kind") == "start") return page.line(fmt::format("{:13}{:21}{:23}CORE", "TIME", "UE", "P-CSCF"));
  if (value.at("kind") == "loss")
    return page.line(fmt::format("... {} messages lost, as they were not read in time", cell(value.at("lost"))));
  draw_rung(page, value);
  if (value.contains("message")) write_message(page, value.at("message").get_ref<const std::string&>());
}

}  // namespace pcscf::commands
