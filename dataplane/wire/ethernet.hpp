// Ethernet II headers with at most one IEEE 802.1Q tag.
#pragma once

#include <array>
#include <cstring>

#include "dataplane/counters.hpp"
#include "dataplane/wire/bytes.hpp"

namespace pcscf::dataplane {

using MacAddress = std::array<uint8_t, 6>;

enum class EtherType : uint16_t { ipv4 = 0x0800, arp = 0x0806, vlan = 0x8100, ipv6 = 0x86dd, service_vlan = 0x88a8 };

struct EthernetHeader {
  static constexpr size_t untagged_size = 14;
  static constexpr size_t tagged_size = 18;

  MacAddress destination{};
  MacAddress source{};
  uint16_t vlan = 0;  ///< 0 for untagged.
  EtherType type{};

  size_t size() const { return vlan != 0 ? tagged_size : untagged_size; }
  bool is_multicast() const { return (destination[0] & 1) != 0; }
  bool carries_ip() const { return type == EtherType::ipv4 || type == EtherType::ipv6; }
};

struct EthernetFrame : EthernetHeader {
  Bytes payload;
};

/// `stripped_tag` is the tag that the device has already taken out, if any.
inline Refusal parse_ethernet(Bytes bytes, EthernetFrame& frame, std::optional<uint16_t> stripped_tag = {}) {
  if (bytes.size() < EthernetHeader::untagged_size) return Counter::port_bad_frame;
  std::memcpy(frame.destination.data(), &bytes[0], 6);
  std::memcpy(frame.source.data(), &bytes[6], 6);
  frame.type = EtherType{load16(&bytes[12])};
  frame.payload = bytes.subspan(EthernetHeader::untagged_size);
  uint16_t tag = stripped_tag.value_or(0);
  if (frame.type == EtherType::vlan && !stripped_tag && bytes.size() >= EthernetHeader::tagged_size) {
    tag = load16(&bytes[14]);
    frame.type = EtherType{load16(&bytes[16])};
    frame.payload = bytes.subspan(EthernetHeader::tagged_size);
  }
  frame.vlan = tag & 0x0fff;
  // The kernel looks through any number of tags for VLAN 0, so a further tag would take a packet past our checks.
  if (frame.type == EtherType::vlan || frame.type == EtherType::service_vlan) return Counter::port_bad_frame;
  return {};
}

/// Writes `header.size()` bytes.
inline void write_ethernet(uint8_t* out, const EthernetHeader& header) {
  std::memcpy(out, header.destination.data(), 6);
  std::memcpy(out + 6, header.source.data(), 6);
  if (header.vlan != 0) {
    store16(out + 12, static_cast<uint16_t>(EtherType::vlan));
    store16(out + 14, header.vlan);
  }
  store16(out + header.size() - 2, static_cast<uint16_t>(header.type));
}

}  // namespace pcscf::dataplane
