// Makes a NIC's receive-side scaling agree with common/plane/sharding.hpp.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "common/net/address.hpp"
#include "common/plane/sharding.hpp"

namespace pcscf::dataplane {

struct RssPlan {
  std::array<uint8_t, 52> key{};
  /// What the destination address adds to the low byte of the hash.
  uint8_t offset = 0;

  /// The entry at `index` of the redirection table.
  uint16_t queue_of(unsigned index, unsigned queues) const {
    return static_cast<uint16_t>(shard_of(static_cast<uint8_t>(index ^ offset), queues));
  }
};

/// For a NIC that hashes source and destination address, the plan holds for the first IPv4 and the first IPv6 address
/// of `destinations`. For one that hashes the source alone, pass none.
RssPlan plan_rss(std::span<const IpAddress> destinations);

}  // namespace pcscf::dataplane
