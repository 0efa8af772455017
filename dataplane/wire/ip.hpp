// IPv4 (RFC 791) and IPv6 (RFC 8200) headers.
#pragma once

#include <algorithm>

#include "common/net/address.hpp"
#include "dataplane/counters.hpp"
#include "dataplane/wire/ethernet.hpp"

namespace pcscf::dataplane {

enum class Protocol : uint8_t { icmp = 1, ipv4 = 4, tcp = 6, udp = 17, ipv6 = 41, esp = 50, icmpv6 = 58, none = 59 };

inline constexpr unsigned max_extension_headers = 8;

/// Both addresses are of one family.
struct IpHeader {
  static constexpr size_t max_size = 48;

  IpAddress source;
  IpAddress destination;
  Protocol protocol = Protocol::none;
  bool more_fragments = false;
  uint16_t fragment_offset = 0;  ///< In bytes.
  uint32_t id = 0;               ///< IPv4 has only the low 16 bits; IPv6 has it only in fragments.

  bool is_fragment() const { return more_fragments || fragment_offset != 0; }
  /// As `write_ip` writes it.
  size_t size() const { return source.is_v4() ? 20 : is_fragment() ? 48 : 40; }
  EtherType ether_type() const { return source.is_v4() ? EtherType::ipv4 : EtherType::ipv6; }
};

struct IpPacket : IpHeader {
  /// What follows the options or extension headers, without the frame's padding.
  Bytes payload;
};

/// `type` is ipv4 or ipv6.
Refusal parse_ip(EtherType type, Bytes bytes, IpPacket& packet);

/// Writes `header.size()` bytes. IPv4 packets do not forbid fragmentation.
void write_ip(uint8_t* out, const IpHeader& header, size_t payload_size);

/// The sum of the pseudo-header that UDP, TCP and ICMPv6 checksums cover.
uint16_t pseudo_header_sum(const IpAddress& source, const IpAddress& destination, Protocol protocol, size_t size);

/// False for unspecified, loopback, multicast and broadcast addresses.
bool is_host_address(const IpAddress& address);

/// Calls `emit(header, part)` for each fragment of a payload that does not fit `mtu`, which is at least 68.
template <class Emit>
void for_each_fragment(IpHeader header, ConstBytes payload, size_t mtu, Emit emit) {
  header.more_fragments = true;
  const size_t step = (mtu - header.size()) / 8 * 8;
  for (size_t offset = 0; offset < payload.size(); offset += step) {
    header.fragment_offset = static_cast<uint16_t>(offset);
    header.more_fragments = offset + step < payload.size();
    emit(header, payload.subspan(offset, std::min(step, payload.size() - offset)));
  }
}

}  // namespace pcscf::dataplane
