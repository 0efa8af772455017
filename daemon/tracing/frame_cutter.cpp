#include "daemon/tracing/frame_cutter.hpp"

#include <algorithm>

#include "dataplane/settings.hpp"
#include "dataplane/wire/esp.hpp"
#include "dataplane/wire/udp.hpp"

namespace pcscf::daemon {

FrameCutter::Cut FrameCutter::cut(Direction direction, const dataplane::IpPacket& packet, bool encrypts) {
  using namespace dataplane;
  constexpr size_t least_tcp_header = 20;
  constexpr size_t icmp_header_size = 8;
  constexpr uint8_t sigcomp_prefix = 0xf8;
  const ConstBytes payload = packet.payload;
  const Cut whole{payload.size()};
  const auto first = [&](size_t size) { return Cut{packet.fragment_offset == 0 ? std::min(size, payload.size()) : 0}; };

  switch (packet.protocol) {
    case Protocol::esp: return encrypts ? whole : first(EspLayout::header_size);
    case Protocol::tcp: return first(payload.size() < least_tcp_header ? 0 : size_t{4} * (payload[12] >> 4));
    // With the headers of the packet that an error quotes.
    case Protocol::icmp:
    case Protocol::icmpv6: return first(icmp_header_size + IpHeader{packet.source}.size() + udp_header_size);
    case Protocol::udp: break;
    default: return {};
  }

  std::optional<uint32_t>& tunnelled = tunnelled_[static_cast<size_t>(direction)];
  if (packet.fragment_offset != 0) return encrypts && tunnelled == packet.id ? whole : Cut{};
  if (payload.size() <= udp_header_size) return whole;
  const PortPair ports = ports_of(payload);
  const bool is_esp = (direction == Direction::in ? ports.destination : ports.source) == nat_traversal_port;
  if (packet.more_fragments) tunnelled = is_esp ? std::optional(packet.id) : std::nullopt;
  if (is_esp) return encrypts ? whole : first(udp_header_size + EspLayout::header_size);
  if (packet.more_fragments || payload[udp_header_size] >= sigcomp_prefix) return first(udp_header_size);
  return {payload.size(), true};
}

}  // namespace pcscf::daemon
