// Changes to the pace of one step, typed on the line that --pause waits for.
#pragma once

#include <string_view>

#include "tools/sim/load/load.hpp"

namespace pcscf::sim {

/// Applies the words of `line` that are NAME=NUMBER, for a run with so many `phones`. Throws std::invalid_argument.
Pace adjusted(Pace pace, std::string_view line, uint32_t phones);

}  // namespace pcscf::sim
