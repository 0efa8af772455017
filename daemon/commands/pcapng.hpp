// The blocks of a pcapng file with two interfaces: "sip" for plain messages and "wire" for Ethernet frames.
#pragma once

#include <cstdint>
#include <string>

#include "daemon/commands/command.hpp"

namespace pcscf::commands::pcapng {

std::string file_header(bool has_wire);
/// From a part of the reply to "capture".
std::string packet(const Json& sighting);
/// How many messages and frames are missing.
std::string statistics(uint64_t lost);

}  // namespace pcscf::commands::pcapng
