// Applies the HostGuard to what the access side sends to the kernel.
#include "dataplane/shard/ingress.hpp"

namespace pcscf::dataplane {

Refusal Ingress::guard_host(LinkIndex link, const EthernetFrame& frame) {
  if (link != context_.network.screen().link_of(Side::access)) return {};
  const auto kind = host_guard_.classify(frame.type);
  return kind ? host_guard_.admit(*kind, {}, context_.now) : Counter::twin_closed;
}

Refusal Ingress::guard_host(const Origin& origin, const IpPacket& packet, TwinTraffic::Kind& kind) {
  using enum HostGuard::Kind;
  const Screen& screen = context_.network.screen();
  if (origin.link != screen.link_of(Side::access)) return {};
  // On a link that both sides share, only the destination tells them apart.
  if (screen.has_address(Side::core, packet.destination)) {
    const bool is_core_sip = packet.protocol == Protocol::tcp &&
                             screen.takes_sip(Side::core, {packet.destination, ports_of(packet.payload).destination});
    if (is_core_sip || !screen.has_address(Side::access, packet.destination)) return {};
  }

  auto found = host_guard_.classify(packet, origin.frame.payload);
  if (!found) return Counter::twin_closed;
  if (found == tcp && streams_.is_connected({packet.source, ports_of(packet.payload).source})) found = connected;
  if (found == connected || found == vrrp || found == listed) kind = TwinTraffic::Kind::wanted;
  return host_guard_.admit(*found, packet.source, context_.now);
}

}  // namespace pcscf::dataplane
