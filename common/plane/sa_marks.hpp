// What lets a set of SAs go on after a restart. docs/reliability.md has the reasoning.
#pragma once

#include <array>
#include <cstdint>

#include "common/net/address.hpp"

namespace pcscf {

/// Milliseconds that never go back, whichever run or node holds the SAs. An SA's sequence numbers are bounded by its
/// age on this clock, so a new run knows where they cannot have got to.
struct SequenceClock {
  /// No earlier run has got beyond this.
  int64_t start = 0;
  /// 0 while nothing may be sent.
  int64_t now = 0;
};

/// The fast path's own knowledge of a set. The arrays are for our client port and our server port.
struct SaMarks {
  /// On the sequence clock.
  int64_t born = 0;
  /// The highest sequence numbers received.
  std::array<uint32_t, 2> received{};
  std::array<bool, 2> connected{};
  Port nat_port = Port::none;
  /// Half of its sequence numbers would go in a restart. Not stored.
  bool aged = false;

  bool is_behind(const SaMarks& other) const {
    return received[0] < other.received[0] || received[1] < other.received[1];
  }
};

}  // namespace pcscf
