#include "daemon/hep/packet.hpp"

#include <netinet/in.h>

#include <string_view>

namespace pcscf::daemon {
namespace {

enum class Chunk : uint16_t {
  family = 1,
  protocol = 2,
  ipv4_source = 3,
  ipv4_destination = 4,
  ipv6_source = 5,
  ipv6_destination = 6,
  source_port = 7,
  destination_port = 8,
  seconds = 9,
  microseconds = 10,
  payload_type = 11,
  capture_id = 12,
  password = 14,
  payload = 15,
};

constexpr size_t hep_header_size = 6;
constexpr uint8_t sip_payload = 1;

std::string big_endian(uint64_t value, size_t size) {
  std::string bytes(size, '\0');
  for (size_t i = size; i-- > 0; value >>= 8) bytes[i] = static_cast<char>(value & 0xff);
  return bytes;
}

std::string_view address_bytes(const Endpoint& endpoint) {
  const auto bytes = endpoint.address.bytes();
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace

std::string hep_packet(const Sighting& message, const HepSettings& settings) {
  std::string packet = "HEP3..";
  packet.reserve(message.bytes.size() + settings.password.size() + 160);
  // A chunk begins with its vendor, which is 0 for the standard ones, its type and its whole length.
  const auto add = [&packet](Chunk type, std::string_view value) {
    packet.append(big_endian(static_cast<uint64_t>(type) << 16 | (hep_header_size + value.size()), hep_header_size));
    packet.append(value);
  };
  const bool is_v4 = message.flow.local.address.is_v4();
  const auto time = static_cast<uint64_t>(message.time.count());
  add(Chunk::family, big_endian(is_v4 ? AF_INET : AF_INET6, 1));
  add(Chunk::protocol, big_endian(message.flow.transport == Transport::udp ? IPPROTO_UDP : IPPROTO_TCP, 1));
  add(is_v4 ? Chunk::ipv4_source : Chunk::ipv6_source, address_bytes(message.source()));
  add(is_v4 ? Chunk::ipv4_destination : Chunk::ipv6_destination, address_bytes(message.destination()));
  add(Chunk::source_port, big_endian(number(message.source().port), 2));
  add(Chunk::destination_port, big_endian(number(message.destination().port), 2));
  add(Chunk::seconds, big_endian(time / 1'000'000, 4));
  add(Chunk::microseconds, big_endian(time % 1'000'000, 4));
  add(Chunk::payload_type, big_endian(sip_payload, 1));
  add(Chunk::capture_id, big_endian(settings.capture_id, 4));
  if (!settings.password.empty()) add(Chunk::password, settings.password);
  add(Chunk::payload, message.bytes);
  return packet.replace(4, 2, big_endian(packet.size(), 2));
}

}  // namespace pcscf::daemon
