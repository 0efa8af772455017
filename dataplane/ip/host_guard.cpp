#include "dataplane/ip/host_guard.hpp"

#include <algorithm>

#include "dataplane/wire/tcp.hpp"
#include "dataplane/wire/udp.hpp"

namespace pcscf::dataplane {
namespace {

constexpr Protocol igmp_protocol{2};
constexpr Protocol vrrp_protocol{112};

// RFC 5798 5.1.1.3 and RFC 4861 7.1.1: no router has passed it on.
bool is_from_the_link(const IpPacket& packet, ConstBytes bytes) { return bytes[packet.source.is_v4() ? 8 : 7] == 255; }

bool is_neighbour_discovery(const IpPacket& packet, ConstBytes bytes) {
  constexpr uint8_t solicitation = 135;
  constexpr uint8_t advertisement = 136;
  return packet.protocol == Protocol::icmpv6 && !packet.payload.empty() && is_from_the_link(packet, bytes) &&
         (packet.payload[0] == solicitation || packet.payload[0] == advertisement);
}

}  // namespace

HostGuard::HostGuard(const Settings& settings, Random& random) : settings_(settings.flood), sources_(random) {
  for (const Prefix& prefix : settings.access.addresses) {
    for (const Port port : settings.access.sip_ports) listeners_.push_back({prefix.address, port});
    if (settings.tls.enabled) listeners_.push_back({prefix.address, settings.tls.port});
  }
}

bool HostGuard::lists(HostService::Kind kind, uint16_t value) const {
  return std::ranges::any_of(settings_.host_services, [&](const HostService& service) {
    return service.kind == kind && service.number == value;
  });
}

std::optional<HostGuard::Kind> HostGuard::classify(EtherType type) const {
  if (type == EtherType::arp) return Kind::neighbours;
  return lists(HostService::Kind::all, 0) ? std::optional(Kind::listed) : std::nullopt;
}

std::optional<HostGuard::Kind> HostGuard::classify(const IpPacket& packet, ConstBytes bytes) const {
  const Protocol protocol = packet.protocol;
  if (is_neighbour_discovery(packet, bytes)) return Kind::neighbours;
  if (protocol == Protocol::icmp || protocol == Protocol::icmpv6 || protocol == igmp_protocol) return Kind::icmp;
  if (protocol == vrrp_protocol && is_from_the_link(packet, bytes)) return Kind::vrrp;

  bool answers = false;
  if (protocol == Protocol::tcp && packet.payload.size() >= TcpSegment::min_header_size) {
    const Endpoint local{packet.destination, ports_of(packet.payload).destination};
    if (std::ranges::count(listeners_, local) > 0) return Kind::tcp;
    if (lists(HostService::Kind::tcp, number(local.port))) return Kind::listed;
    // It opens nothing, and may belong to a connection that the host has opened, as we do to a UE.
    answers = (packet.payload[13] & (TcpSegment::ack | TcpSegment::rst)) != 0;
  }
  if (answers) return Kind::tcp;
  const bool listed_udp = protocol == Protocol::udp && packet.payload.size() >= udp_header_size &&
                          lists(HostService::Kind::udp, number(ports_of(packet.payload).destination));
  if (listed_udp || lists(HostService::Kind::ip, static_cast<uint8_t>(protocol)) || lists(HostService::Kind::all, 0))
    return Kind::listed;
  return std::nullopt;
}

Refusal HostGuard::admit(Kind kind, const IpAddress& source, Time now) {
  // Neighbours share one prefix.
  if (kind != Kind::neighbours &&
      !sources_.of(source, static_cast<uint8_t>(kind)).take(settings_.source_host_frames_per_second, now)) {
    return Counter::twin_source_limit;
  }
  // Those are as many as the limits on connections allow.
  if (kind == Kind::connected) return {};
  if (!all_[static_cast<size_t>(kind)].take(settings_.host_frames_per_second, now)) return Counter::twin_access_limit;
  return {};
}

}  // namespace pcscf::dataplane
