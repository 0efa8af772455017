#include "dataplane/wire/ip.hpp"

#include <netinet/in.h>

#include "dataplane/wire/checksum.hpp"

namespace pcscf::dataplane {
namespace {

constexpr uint8_t hop_limit = 64;
constexpr uint16_t ipv4_more_fragments = 0x2000;

Refusal parse_ipv4(Bytes bytes, IpPacket& packet) {
  if (bytes.size() < 20 || bytes[0] >> 4 != 4) return Counter::ip_malformed;
  const size_t header_size = size_t{bytes[0] & 0x0fU} * 4;
  const size_t total_size = load16(&bytes[2]);
  if (header_size < 20 || total_size < header_size) return Counter::ip_malformed;
  if (total_size > bytes.size()) return Counter::ip_truncated;
  if (ones_sum(bytes.first(header_size)) != 0xffff) return Counter::ip_bad_checksum;

  const uint16_t fragment = load16(&bytes[6]);
  packet.source = IpAddress::from_v4(&bytes[12]);
  packet.destination = IpAddress::from_v4(&bytes[16]);
  packet.protocol = Protocol{bytes[9]};
  packet.more_fragments = (fragment & ipv4_more_fragments) != 0;
  packet.fragment_offset = static_cast<uint16_t>(fragment << 3);
  packet.id = load16(&bytes[4]);
  packet.payload = bytes.subspan(header_size, total_size - header_size);
  return {};
}

bool is_extension_header(uint8_t next) {
  return next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING || next == IPPROTO_FRAGMENT || next == IPPROTO_DSTOPTS;
}

Refusal parse_ipv6(Bytes bytes, IpPacket& packet) {
  if (bytes.size() < 40 || bytes[0] >> 4 != 6) return Counter::ip_malformed;
  const size_t payload_size = load16(&bytes[4]);
  if (payload_size > bytes.size() - 40) return Counter::ip_truncated;
  packet = {{IpAddress::from_v6(&bytes[8]), IpAddress::from_v6(&bytes[24])}};
  // An IPv4-mapped address would pass for the IPv4 host that it names.
  if (packet.source.is_v4() || packet.destination.is_v4()) return Counter::ip_malformed;

  uint8_t next = bytes[6];
  Bytes rest = bytes.subspan(40, payload_size);
  // An atomic fragment is a whole packet (RFC 6946), so the walk goes on after it.
  for (unsigned count = 0; is_extension_header(next) && !packet.is_fragment(); ++count) {
    if (count == max_extension_headers || (next == IPPROTO_HOPOPTS && count > 0)) return Counter::ip_bad_extension;
    if (rest.size() < 8) return Counter::ip_malformed;
    const size_t size = next == IPPROTO_FRAGMENT ? 8 : (size_t{rest[1]} + 1) * 8;
    if (size > rest.size()) return Counter::ip_malformed;
    if (next == IPPROTO_ROUTING && rest[3] != 0) return Counter::ip_bad_extension;
    if (next == IPPROTO_FRAGMENT) {
      packet.fragment_offset = load16(&rest[2]) & 0xfff8;
      packet.more_fragments = (rest[3] & 1) != 0;
      packet.id = load32(&rest[4]);
    }
    next = rest[0];
    rest = rest.subspan(size);
  }
  packet.protocol = Protocol{next};
  packet.payload = rest;
  return {};
}

void write_ipv4(uint8_t* out, const IpHeader& header, size_t payload_size) {
  store16(out, 0x4500);
  store16(out + 2, 20 + payload_size);
  store16(out + 4, header.id);
  store16(out + 6, header.fragment_offset / 8U | (header.more_fragments ? ipv4_more_fragments : 0U));
  out[8] = hop_limit;
  out[9] = static_cast<uint8_t>(header.protocol);
  store16(out + 10, 0);
  std::memcpy(out + 12, &header.source.mapped_bytes()[12], 4);
  std::memcpy(out + 16, &header.destination.mapped_bytes()[12], 4);
  store16(out + 10, ones_sum({out, 20}) ^ 0xffffU);
}

void write_ipv6(uint8_t* out, const IpHeader& header, size_t payload_size) {
  store32(out, 0x60000000);
  store16(out + 4, header.size() - 40 + payload_size);
  out[6] = static_cast<uint8_t>(header.protocol);
  out[7] = hop_limit;
  std::memcpy(out + 8, header.source.mapped_bytes().data(), 16);
  std::memcpy(out + 24, header.destination.mapped_bytes().data(), 16);
  if (!header.is_fragment()) return;
  out[40] = out[6];
  out[41] = 0;
  out[6] = IPPROTO_FRAGMENT;
  store16(out + 42, header.fragment_offset | (header.more_fragments ? 1U : 0U));
  store32(out + 44, header.id);
}

}  // namespace

Refusal parse_ip(EtherType type, Bytes bytes, IpPacket& packet) {
  return type == EtherType::ipv4 ? parse_ipv4(bytes, packet) : parse_ipv6(bytes, packet);
}

void write_ip(uint8_t* out, const IpHeader& header, size_t payload_size) {
  if (header.source.is_v4()) return write_ipv4(out, header, payload_size);
  write_ipv6(out, header, payload_size);
}

uint16_t pseudo_header_sum(const IpAddress& source, const IpAddress& destination, Protocol protocol, size_t size) {
  // The prefix of a mapped IPv4 address sums to 0xffff, which is zero in one's complement.
  uint64_t sum = size + static_cast<uint8_t>(protocol);
  for (size_t at = 0; at < 16; at += 4) {
    sum += uint64_t{load32(&source.mapped_bytes()[at])} + load32(&destination.mapped_bytes()[at]);
  }
  return fold(sum);
}

bool is_host_address(const IpAddress& address) {
  const std::array<uint8_t, 16>& bytes = address.mapped_bytes();
  if (address.is_v4()) return bytes[12] != 0 && bytes[12] != 127 && bytes[12] >> 4 != 14 && load32(&bytes[12]) != ~0U;
  constexpr std::array<uint8_t, 15> zeros{};
  return bytes[0] != 0xff && (bytes[15] > 1 || std::memcmp(bytes.data(), zeros.data(), zeros.size()) != 0);
}

}  // namespace pcscf::dataplane
