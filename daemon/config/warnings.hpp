// What is valid in a configuration, but unsafe.
#pragma once

#include <string>
#include <vector>

#include "daemon/config/config.hpp"

namespace pcscf::daemon {

std::vector<std::string> warnings_about(const Config& config);

}  // namespace pcscf::daemon
