// When a record was written, by each clock that a later run may be able to compare with its own.
#pragma once

#include <cstdint>

#include "common/time/clock.hpp"

namespace pcscf::daemon {

struct Moment {
  /// Names one boot of one machine; 0 if that is not known.
  uint64_t boot = 0;
  Time steady;
  /// Since 1970.
  Duration wall{0};

  static Moment now();

  bool is_in_boot_of(const Moment& earlier) const {
    return boot != 0 && boot == earlier.boot && steady >= earlier.steady;
  }

  /// Exact within a boot, whatever was done to the wall clock. Never negative.
  Duration since(const Moment& earlier) const {
    if (is_in_boot_of(earlier)) return steady - earlier.steady;
    return wall > earlier.wall ? wall - earlier.wall : Duration{0};
  }

  /// What to add to a time on `earlier`'s steady clock to have it on this one's.
  Duration shift_from(const Moment& earlier) const { return steady - since(earlier) - earlier.steady; }
};

struct Stamp {
  Moment written;
  /// The writer's sequence clock stays below this until a later stamp is stored.
  int64_t limit = 0;
  uint64_t term = 0;
};

}  // namespace pcscf::daemon
