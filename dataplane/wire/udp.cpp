#include "dataplane/wire/udp.hpp"

#include "dataplane/wire/checksum.hpp"

namespace pcscf::dataplane {
namespace {

constexpr size_t udp_checksum_offset = 6;
constexpr size_t tcp_checksum_offset = 16;

// The field holds the pseudo-header's sum. Zero would mean "no checksum", so its other form is sent.
void finish_checksum(Bytes segment, size_t offset) {
  const uint16_t checksum = ones_sum(segment) ^ 0xffff;
  store16(&segment[offset], checksum != 0 ? checksum : 0xffff);
}

}  // namespace

Refusal parse_udp(const IpAddress& source, const IpAddress& destination, Bytes bytes, UdpDatagram& datagram) {
  if (bytes.size() < udp_header_size) return Counter::udp_malformed;
  const size_t size = load16(&bytes[4]);
  datagram.ports = ports_of(bytes);
  if (size < udp_header_size || size > bytes.size() || datagram.ports.source == Port::none) {
    return Counter::udp_malformed;
  }
  // What follows the stated length is padding, such as ESP's for traffic flow confidentiality.
  bytes = bytes.first(size);
  const bool valid = load16(&bytes[udp_checksum_offset]) == 0
                         ? source.is_v4()
                         : ones_sum(bytes, pseudo_header_sum(source, destination, Protocol::udp, size)) == 0xffff;
  if (!valid) return Counter::udp_bad_checksum;
  datagram.payload = bytes.subspan(udp_header_size);
  return {};
}

void write_udp(Bytes datagram, const Endpoint& source, const Endpoint& destination) {
  store16(&datagram[0], number(source.port));
  store16(&datagram[2], number(destination.port));
  store16(&datagram[4], datagram.size());
  store16(&datagram[udp_checksum_offset],
          pseudo_header_sum(source.address, destination.address, Protocol::udp, datagram.size()));
  finish_checksum(datagram, udp_checksum_offset);
}

void write_esp_udp(Bytes datagram, const Endpoint& source, const Endpoint& destination) {
  if (!source.address.is_v4()) return write_udp(datagram, source, destination);
  store16(&datagram[0], number(source.port));
  store16(&datagram[2], number(destination.port));
  store16(&datagram[4], datagram.size());
  store16(&datagram[udp_checksum_offset], 0);
}

bool complete_partial_checksum(const IpPacket& packet) {
  if (packet.protocol != Protocol::udp && packet.protocol != Protocol::tcp) return false;
  const size_t offset = packet.protocol == Protocol::udp ? udp_checksum_offset : tcp_checksum_offset;
  const Bytes segment = packet.payload;
  if (segment.size() < offset + 2) return false;
  const uint16_t partial = pseudo_header_sum(packet.source, packet.destination, packet.protocol, segment.size());
  if (load16(&segment[offset]) != partial) return false;
  finish_checksum(segment, offset);
  return true;
}

}  // namespace pcscf::dataplane
