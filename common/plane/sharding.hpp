// Which shard owns a UE.
#pragma once

#include <array>
#include <cstdint>

#include "common/net/address.hpp"

namespace pcscf {

inline constexpr unsigned max_shards = 64;

/// The Toeplitz key behind `bucket_of`, for programming a NIC's RSS to agree with it. It is part of what stays valid
/// across a restart: our SPIs carry their bucket.
extern const std::array<uint8_t, 52> rss_key;

/// The low byte of the Toeplitz hash of `ue`'s 4 or 16 bytes. It does not depend on the number of shards.
uint8_t bucket_of(const IpAddress& ue);

constexpr unsigned shard_of(uint8_t bucket, unsigned shard_count) { return bucket % shard_count; }

}  // namespace pcscf
