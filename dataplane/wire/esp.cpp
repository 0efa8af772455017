#include "dataplane/wire/esp.hpp"

namespace pcscf::dataplane {

void write_esp(Bytes packet, EspLayout layout, EspHeader header, Protocol protocol, size_t payload_size) {
  store32(&packet[0], number(header.spi));
  store32(&packet[4], header.sequence);
  const size_t trailer = packet.size() - layout.icv_size - 2;
  uint8_t padding = 0;
  for (size_t at = esp_payload_offset(layout) + payload_size; at < trailer; ++at) packet[at] = ++padding;
  packet[trailer] = padding;
  packet[trailer + 1] = static_cast<uint8_t>(protocol);
}

// SA-41, RFC 3948 section 2.
Refusal parse_esp_udp(const IpPacket& packet, UdpDatagram& datagram) {
  if (const Refusal refusal = parse_udp(packet.source, packet.destination, packet.payload, datagram)) return refusal;
  const ConstBytes bytes = datagram.payload;
  if (bytes.size() == 1 && bytes[0] == 0xff) return Counter::nat_keepalives;
  if (bytes.size() >= 4 && load32(bytes.data()) == 0) return Counter::nat_not_esp;
  return {};
}

Refusal parse_esp_payload(Bytes packet, EspLayout layout, EspPayload& payload) {
  const size_t begin = esp_payload_offset(layout);
  const size_t trailer = packet.size() - layout.icv_size - 2;
  const size_t padding = packet[trailer];
  if (padding > trailer - begin) return Counter::esp_bad_padding;
  const size_t end = trailer - padding;
  // RFC 4303 2.4: the padding counts up from 1.
  for (size_t i = 0; i < padding; ++i) {
    if (packet[end + i] != i + 1) return Counter::esp_bad_padding;
  }
  payload = {Protocol{packet[trailer + 1]}, packet.subspan(begin, end - begin)};
  if (payload.protocol == Protocol::none) return Counter::esp_dummy;
  return {};
}

}  // namespace pcscf::dataplane
