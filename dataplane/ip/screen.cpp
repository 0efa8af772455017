#include "dataplane/ip/screen.hpp"

#include <algorithm>

namespace pcscf::dataplane {
namespace {

bool has_ports(Protocol protocol) { return protocol == Protocol::udp || protocol == Protocol::tcp; }

// The destination port of the UDP or TCP packet that an ICMP error quotes, or none.
Port quoted_destination(const IpPacket& packet) {
  constexpr size_t icmp_header_size = 8;
  constexpr size_t shortest_quote = 24;
  const bool v4 = packet.protocol == Protocol::icmp;
  if ((!v4 && packet.protocol != Protocol::icmpv6) || packet.fragment_offset != 0 ||
      packet.payload.size() < icmp_header_size + shortest_quote) {
    return Port::none;
  }
  const uint8_t type = packet.payload[0];
  const bool is_error = v4 ? type == 3 || type == 5 || type == 11 || type == 12 : type < 128;
  const ConstBytes quote = packet.payload.subspan(icmp_header_size);
  const size_t header_size = v4 ? (quote[0] & 15) * 4 : 40;
  const bool shows_ports = is_error && has_ports(Protocol{quote[v4 ? 9 : 6]}) && quote.size() >= header_size + 4;
  return shows_ports ? ports_of(quote.subspan(header_size)).destination : Port::none;
}

}  // namespace

Screen::Screen(const Settings& settings)
    : core_link_(sides_share_link(settings) ? 0 : 1), nat_traversal_(settings.nat_traversal) {
  for (const Side side : {Side::access, Side::core}) {
    const InterfaceSettings& interface = side == Side::access ? settings.access : settings.core;
    Service& service = sides_[static_cast<size_t>(side)];
    for (const Prefix& prefix : interface.addresses) service.addresses.push_back(prefix.address);
    service.sip_ports = interface.sip_ports;
  }
  for (const Port port : settings.protected_ports) protected_ports_.set(number(port));
}

bool Screen::has_address(Side side, const IpAddress& address) const {
  const std::vector<IpAddress>& addresses = sides_[static_cast<size_t>(side)].addresses;
  return std::ranges::find(addresses, address) != addresses.end();
}

bool Screen::takes_sip(Side side, const Endpoint& local) const {
  const std::vector<Port>& ports = sides_[static_cast<size_t>(side)].sip_ports;
  return has_address(side, local.address) && std::ranges::find(ports, local.port) != ports.end();
}

bool Screen::belongs_to_other_link(LinkIndex link, const IpAddress& address) const {
  return core_link_ != 0 && has_address(link == 0 ? Side::core : Side::access, address);
}

Refusal Screen::check_addresses(LinkIndex link, const IpHeader& header) const {
  if (is_own(header.source)) return Counter::ip_own_source;
  if (belongs_to_other_link(link, header.destination)) return Counter::ip_wrong_side;
  return {};
}

Refusal Screen::check_arp(LinkIndex link, ConstBytes arp) const {
  constexpr size_t arp_size = 28;
  constexpr size_t target_address_offset = 24;
  if (arp.size() < arp_size) return Counter::port_bad_frame;
  if (belongs_to_other_link(link, IpAddress::from_v4(&arp[target_address_offset]))) return Counter::ip_wrong_side;
  return {};
}

Refusal Screen::classify(const IpPacket& packet, Consumer& consumer) const {
  consumer = Consumer::twin;
  if (packet.protocol == Protocol::esp && has_address(Side::access, packet.destination)) consumer = Consumer::esp;
  if (has_ports(packet.protocol)) {
    if (packet.payload.size() < udp_header_size) return Counter::udp_malformed;
    const Endpoint local{packet.destination, ports_of(packet.payload).destination};
    // SA-05. Whatever the address: a socket bound to the wildcard would also hear a broadcast.
    if (is_protected(local.port)) return Counter::clear_on_protected_port;
    if (packet.protocol == Protocol::udp) {
      if (takes_sip(Side::access, local)) {
        consumer = Consumer::access_sip;
      } else if (takes_sip(Side::core, local)) {
        consumer = Consumer::core_sip;
      } else if (nat_traversal_ && local.port == nat_traversal_port && has_address(Side::access, local.address)) {
        consumer = Consumer::esp_in_udp;
      }
    }
  }
  if (consumer != Consumer::twin && !is_host_address(packet.source)) return Counter::ip_bad_source;
  return {};
}

Refusal Screen::check_outgoing(const EthernetFrame& frame) const {
  if (!frame.carries_ip()) return {};
  IpPacket packet;
  if (const Refusal refusal = parse_ip(frame.type, frame.payload, packet)) return refusal;
  const bool shows_ports = has_ports(packet.protocol) && packet.fragment_offset == 0 && packet.payload.size() >= 4;
  if (shows_ports && is_protected(ports_of(packet.payload).source)) return Counter::clear_from_protected_port;
  // A firewall's `reject` on the twin would quote a decrypted segment.
  if (is_protected(quoted_destination(packet))) return Counter::clear_from_protected_port;
  return {};
}

}  // namespace pcscf::dataplane
