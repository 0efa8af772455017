// The Internet checksum (RFC 1071).
#pragma once

#include "dataplane/wire/bytes.hpp"

namespace pcscf::dataplane {

/// Adds the carries back in.
constexpr uint16_t fold(uint64_t sum) {
  sum = (sum & 0xffffffff) + (sum >> 32);
  sum = (sum & 0xffff) + (sum >> 16);
  sum = (sum & 0xffff) + (sum >> 16);
  return static_cast<uint16_t>(sum + (sum >> 16));
}

/// The one's complement sum of `start` and the big-endian 16-bit words of `bytes`, of which there are at most 65,535.
/// It is 0xffff over data with a correct checksum in it.
uint16_t ones_sum(ConstBytes bytes, uint32_t start = 0);

}  // namespace pcscf::dataplane
