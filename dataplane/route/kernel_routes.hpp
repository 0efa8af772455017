// Reads the kernel's main routing table.
#pragma once

#include <array>
#include <memory>

#include "dataplane/route/tables.hpp"

namespace pcscf::dataplane {

/// The interface index of the access side's twin and of the core side's.
using TwinIndexes = std::array<int, 2>;

/// For each side, the routes through its twin. Null if the kernel could not be asked.
std::shared_ptr<const RoutesBySide> read_kernel_routes(const TwinIndexes& twins);

}  // namespace pcscf::dataplane
