// The project's version, which CMake passes to the compiler.
#pragma once

namespace pcscf::daemon {

inline constexpr const char* version = PCSCF_VERSION;

}  // namespace pcscf::daemon
