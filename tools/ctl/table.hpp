// Text for a terminal.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pcscf::ctl {

/// With all but printable ASCII written \xNN, so that no text can steer the terminal.
std::string printable(std::string_view text);

using Table = std::vector<std::vector<std::string>>;

/// Printable lines with aligned columns.
std::string format_table(const Table& rows);

}  // namespace pcscf::ctl
