// ESP framing (RFC 4303 section 2). The crypto engine does the rest.
#pragma once

#include "common/plane/sa_set.hpp"
#include "crypto/engine.hpp"
#include "dataplane/wire/udp.hpp"

namespace pcscf::dataplane {

using crypto::EspLayout;

struct EspHeader {
  Spi spi = Spi::none;
  uint32_t sequence = 0;
};

/// `packet` has at least EspLayout::header_size bytes.
inline EspHeader esp_header_of(ConstBytes packet) { return {Spi{load32(&packet[0])}, load32(&packet[4])}; }

constexpr size_t esp_payload_offset(EspLayout layout) { return EspLayout::header_size + layout.iv_size; }

/// The size of the packet for a payload, with the least padding.
constexpr size_t esp_packet_size(EspLayout layout, size_t payload_size) {
  const size_t mask = layout.block_size - 1U;
  return esp_payload_offset(layout) + ((payload_size + 2 + mask) & ~mask) + layout.icv_size;
}

/// The largest payload that fits a packet of `packet_size` bytes.
constexpr size_t esp_payload_room(EspLayout layout, size_t packet_size) {
  return ((packet_size - esp_payload_offset(layout) - layout.icv_size) & ~size_t{layout.block_size - 1U}) - 2;
}

/// Whether a received packet of this size may be given to the engine.
constexpr bool esp_size_is_valid(EspLayout layout, size_t packet_size) {
  return packet_size >= esp_packet_size(layout, 0) &&
         ((packet_size - esp_payload_offset(layout) - layout.icv_size) & (layout.block_size - 1U)) == 0;
}

inline Bytes esp_iv_of(EspLayout layout, Bytes packet) {
  return packet.subspan(EspLayout::header_size, layout.iv_size);
}

/// Writes the header, padding and trailer of a packet of `esp_packet_size(layout, payload_size)` bytes. The IV and the
/// payload are the caller's.
void write_esp(Bytes packet, EspLayout layout, EspHeader header, Protocol protocol, size_t payload_size);

/// Finds the ESP packet in a datagram to port 4500. Keep-alives and what is marked as not ESP come back as refusals.
Refusal parse_esp_udp(const IpPacket& packet, UdpDatagram& datagram);

struct EspPayload {
  Protocol protocol = Protocol::none;
  Bytes bytes;
};

/// Finds the payload of a decrypted packet of valid size, and checks its padding.
Refusal parse_esp_payload(Bytes packet, EspLayout layout, EspPayload& payload);

}  // namespace pcscf::dataplane
