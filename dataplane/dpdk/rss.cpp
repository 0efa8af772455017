#include "dataplane/dpdk/rss.hpp"

#include <algorithm>

namespace pcscf::dataplane {
namespace {

// The Toeplitz hash is linear, so a fixed destination, which follows the source in its input, adds a constant by XOR.
uint8_t destination_offset(const std::array<uint8_t, 52>& key, const IpAddress& destination) {
  unsigned offset = 0;
  size_t position = destination.bytes().size();
  for (const uint8_t value : destination.bytes()) {
    const unsigned window = key[position + 3] << 8 | key[position + 4];
    for (unsigned bit = 0; bit < 8; ++bit) {
      if ((value & 0x80 >> bit) != 0) offset ^= window >> (8 - bit);
    }
    ++position;
  }
  return static_cast<uint8_t>(offset);
}

// Both families share one redirection table, so their constants must be equal. Key bytes 20 to 35 touch nothing but
// the IPv6 destination, and two adjacent ones can give its constant any value.
void match_ipv6_offset(RssPlan& plan, const IpAddress& destination) {
  for (size_t position = 34; position >= 20; --position) {
    for (unsigned value = 0; value <= UINT16_MAX; ++value) {
      if (destination_offset(plan.key, destination) == plan.offset) return;
      plan.key[position] = static_cast<uint8_t>(value >> 8);
      plan.key[position + 1] = static_cast<uint8_t>(value);
    }
  }
}

}  // namespace

RssPlan plan_rss(std::span<const IpAddress> destinations) {
  RssPlan plan{rss_key};
  const auto v4 = std::ranges::find(destinations, true, &IpAddress::is_v4);
  const auto v6 = std::ranges::find(destinations, false, &IpAddress::is_v4);
  if (!destinations.empty()) plan.offset = destination_offset(plan.key, v4 != destinations.end() ? *v4 : *v6);
  if (v6 != destinations.end()) match_ipv6_offset(plan, *v6);
  return plan;
}

}  // namespace pcscf::dataplane
