// What a SigComp endpoint offers and allows.
#pragma once

#include <cstdint>

#include "dataplane/sigcomp/wire/resources.hpp"

namespace pcscf::sigcomp {

/// Each rate may also be spent in a burst of one second's worth.
struct Allowance {
  uint32_t cycles_per_second = 0;
  uint32_t nacks_per_second = 0;
};

struct Settings {
  Resources resources{16384, 4096, 16};
  /// Version 1 sends no NACKs. SIP needs 2.
  uint8_t version = 2;

  /// Compartment ids are below this. An id that is never opened costs address space only.
  uint32_t compartment_ids = 1 << 20;
  uint32_t max_open_compartments = 1 << 20;

  /// A message ends after this many cycles, whatever its bits have earned.
  uint32_t max_cycles_protected = 1'000'000;
  uint32_t max_cycles_unprotected = 250'000;

  Allowance each_source{2'000'000, 10};
  /// Unprotected sources can be forged, so together they have this limit too.
  Allowance all_unprotected{50'000'000, 1000};
  /// Sources remembered at a time, for protected ones and again for others. The least busy is forgotten first.
  uint32_t sources = 16384;
};

}  // namespace pcscf::sigcomp
