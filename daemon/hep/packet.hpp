// Version 3 of the Homer Encapsulation Protocol.
#pragma once

#include <string>

#include "daemon/hep/settings.hpp"
#include "daemon/tracing/sighting.hpp"

namespace pcscf::daemon {

std::string hep_packet(const Sighting& message, const HepSettings& settings);

}  // namespace pcscf::daemon
