#include "dataplane/link/gate_check.hpp"

namespace pcscf::dataplane {

Refusal check_gate(const Gate& gate, const Screen& screen, Bytes bytes, Time now) {
  constexpr Protocol vrrp{112};
  constexpr size_t arp_sender_offset = 14;
  constexpr size_t advertised_target_offset = 8;
  constexpr uint8_t neighbour_advertisement = 136;
  const auto check = [&](const IpAddress& address) {
    return screen.is_own(address) && !gate.is_open(now) ? Counter::gate_not_sent : Refusal{};
  };

  EthernetFrame frame;
  if (const Refusal refusal = parse_ethernet(bytes, frame)) return refusal;
  if (frame.type == EtherType::arp && frame.payload.size() >= arp_sender_offset + 4) {
    return check(IpAddress::from_v4(&frame.payload[arp_sender_offset]));
  }
  if (!frame.carries_ip()) return {};
  IpPacket packet;
  if (const Refusal refusal = parse_ip(frame.type, frame.payload, packet)) return refusal;
  if (packet.protocol == vrrp && !gate.may_advertise(now)) return Counter::gate_vrrp_not_sent;
  if (const Refusal refusal = check(packet.source)) return refusal;
  // RFC 4861 4.4: its source may be any address of the interface.
  const bool advertises = packet.protocol == Protocol::icmpv6 && packet.fragment_offset == 0 &&
                          packet.payload.size() >= advertised_target_offset + 16 &&
                          packet.payload[0] == neighbour_advertisement;
  return advertises ? check(IpAddress::from_v6(&packet.payload[advertised_target_offset])) : Refusal{};
}

}  // namespace pcscf::dataplane
