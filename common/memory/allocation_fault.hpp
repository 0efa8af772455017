// Lets a test fail one chosen allocation from the pools and the stored text.
#pragma once

#include <cstdint>

namespace pcscf {

/// With n, this thread's nth allocation from now fails. Only tests set it.
inline constinit thread_local uint32_t allocations_until_fault = 0;

inline bool allocation_is_to_fail() { return allocations_until_fault != 0 && --allocations_until_fault == 0; }

}  // namespace pcscf
