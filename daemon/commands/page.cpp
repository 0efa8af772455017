#include "daemon/commands/page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace pcscf::commands {
namespace {

/// A longer cell pushes the rest of its own row aside, and not all the others.
constexpr size_t max_column_width = 72;

}  // namespace

std::string printable(std::string_view text) {
  std::string out;
  for (const char c : text) {
    if (c >= ' ' && c <= '~') {
      out += c;
    } else {
      out += fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
    }
  }
  return out;
}

std::string format_seconds(uint64_t seconds) {
  return fmt::format("{}{:02}:{:02}:{:02}", seconds < 86400 ? "" : fmt::format("{}d ", seconds / 86400),
                     seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
}

void Page::line(std::string_view text) { device_.write(printable(text) + '\n'); }

void Page::table(const Table& rows) {
  widths_.clear();
  more_rows(rows);
}

void Page::more_rows(const Table& rows) {
  for (const auto& row : rows) {
    widths_.resize(std::max(widths_.size(), row.size()));
    for (size_t i = 0; i + 1 < row.size(); ++i) {
      if (const size_t width = printable(row[i]).size(); width <= max_column_width) {
        widths_[i] = std::max(widths_[i], width);
      }
    }
  }
  for (const auto& row : rows) {
    std::string text;
    for (size_t i = 0; i < row.size(); ++i) text += fmt::format("{:{}}  ", printable(row[i]), widths_[i]);
    text.erase(text.find_last_not_of(' ') + 1);
    device_.write(text + '\n');
  }
}

void Page::clear() { device_.write(device_.is_terminal ? "\x1b[H\x1b[J" : "\n"); }

void Page::bytes(std::string_view data) {
  if (device_.is_terminal) throw std::runtime_error("binary output is not for a terminal; name a file or use a pipe");
  device_.write(data);
}

}  // namespace pcscf::commands
