#include "tools/ctl/table.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace pcscf::ctl {

std::string printable(std::string_view text) {
  std::string out;
  for (const unsigned char c : text) {
    out += c >= ' ' && c <= '~' ? std::string(1, static_cast<char>(c)) : fmt::format("\\x{:02x}", c);
  }
  return out;
}

std::string format_table(const Table& rows) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], printable(row[i]).size());
  }
  std::string out;
  for (const auto& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      out += fmt::format("{:{}}", printable(row[i]), i + 1 < row.size() ? widths[i] + 2 : 1);
    }
    out += '\n';
  }
  return out;
}

}  // namespace pcscf::ctl
