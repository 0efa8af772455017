// What is done with a connection that the other end opens.
#pragma once

#include <cstdint>

namespace pcscf::sim {

enum class SynPolicy : uint8_t { accept, refuse, ignore };

}  // namespace pcscf::sim
