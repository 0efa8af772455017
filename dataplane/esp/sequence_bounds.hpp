// The sequence numbers that an SA may have used at a given age. A later run starts beyond them, so nothing is written
// on the way of a packet. These values are part of the stored format.
#pragma once

#include <algorithm>
#include <cstdint>

#include "common/plane/sa_marks.hpp"
#include "dataplane/esp/outbound_sa.hpp"

namespace pcscf::dataplane {

/// What the fast path seldom needs of a set.
struct SaOrigin {
  int64_t born = 0;
  bool restored = false;
  /// The connections that an earlier run had, at our client port and at our server port.
  std::array<bool, 2> lost_connections{};
};

/// Numbers are granted this many at a time, so that most packets need no look at the clock.
inline constexpr uint32_t sequence_block = 32;

/// A head start of 2^20, and one more for each millisecond: 49 days in all.
constexpr int64_t sequence_bound(const SaOrigin& origin, int64_t time) {
  return (1 << 20) + std::max<int64_t>(time - origin.born, 0);
}

constexpr bool is_aged(const SaOrigin& origin, const SequenceClock& clock) {
  return sequence_bound(origin, clock.now) > INT32_MAX;
}

/// For an SA at the end of a block: whether it may have the next. A restored one first leaves its past behind.
inline bool grant_block(OutboundSa& sa, const SaOrigin& origin, const SequenceClock& clock) {
  if (clock.now == 0) return false;
  if (origin.restored && sa.last_sequence == 0) {
    const int64_t blocks = (sequence_bound(origin, clock.start) + sequence_block - 1) / sequence_block;
    sa.resume(static_cast<uint32_t>(std::min<int64_t>(blocks * sequence_block, UINT32_MAX)));
  }
  return int64_t{sa.last_sequence} + sequence_block <= sequence_bound(origin, clock.now);
}

}  // namespace pcscf::dataplane
