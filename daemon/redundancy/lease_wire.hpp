// The datagrams between the two nodes.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "common/secret/secret.hpp"
#include "daemon/redundancy/lease.hpp"

namespace pcscf::daemon {

/// Five big-endian 64-bit numbers: the version times 256 plus the kind, the term, the time and the length in
/// milliseconds, and a MAC of those and the pair's name.
using LeaseDatagram = std::array<uint8_t, 40>;

LeaseDatagram encode_lease(const LeaseMessage& message, const HashKey& key, std::string_view pair);
/// None unless it is genuine.
std::optional<LeaseMessage> decode_lease(std::span<const uint8_t> bytes, const HashKey& key, std::string_view pair);

}  // namespace pcscf::daemon
