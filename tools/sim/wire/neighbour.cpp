#include "tools/sim/wire/neighbour.hpp"

#include "dataplane/wire/checksum.hpp"

namespace pcscf::sim {

using dataplane::EthernetHeader;
using dataplane::EtherType;
using dataplane::MacAddress;
using dataplane::Protocol;

namespace {

using Frame = std::vector<uint8_t>;

constexpr uint8_t arp_request = 1;
constexpr uint8_t arp_reply = 2;
constexpr uint8_t solicitation = 135;
constexpr uint8_t advertisement = 136;
constexpr size_t ipv6_header_size = 40;

Frame frame_of(const EthernetHeader& header, std::initializer_list<dataplane::ConstBytes> parts) {
  std::array<uint8_t, EthernetHeader::tagged_size> start{};
  write_ethernet(start.data(), header);
  Frame frame(start.begin(), start.begin() + header.size());
  for (const dataplane::ConstBytes part : parts) std::ranges::copy(part, std::back_inserter(frame));
  return frame;
}

Frame arp_frame(uint8_t operation, const MacAddress& from, const IpAddress& sender, const MacAddress& to,
                const IpAddress& target) {
  const uint8_t head[] = {0, 1, 8, 0, 6, 4, 0, operation};
  return frame_of({to, from, 0, EtherType::arp}, {head, from, sender.bytes(), to, target.bytes()});
}

Frame discovery_frame(uint8_t type, const MacAddress& from, const IpAddress& source, const MacAddress& to,
                      const IpAddress& destination, const IpAddress& target) {
  const bool asking = type == solicitation;
  const uint8_t solicited_and_override = asking ? 0 : 0x60;
  const uint8_t head[] = {type, 0, 0, 0, solicited_and_override, 0, 0, 0};
  const uint8_t link_address_option[] = {static_cast<uint8_t>(asking ? 1 : 2), 1};
  const uint8_t ip_header[ipv6_header_size] = {};
  Frame frame = frame_of({to, from, 0, EtherType::ipv6}, {ip_header, head, target.bytes(), link_address_option, from});
  uint8_t* const ip = &frame[EthernetHeader::untagged_size];
  const auto icmp = std::span(frame).subspan(EthernetHeader::untagged_size + ipv6_header_size);
  dataplane::write_ip(ip, {source, destination, Protocol::icmpv6}, icmp.size());
  ip[7] = 255;  // The hop limit, without which the message is ignored.
  const uint16_t pseudo_header = pseudo_header_sum(source, destination, Protocol::icmpv6, icmp.size());
  dataplane::store16(&icmp[2], ~dataplane::ones_sum(icmp, pseudo_header));
  return frame;
}

}  // namespace

std::optional<NeighbourQuery> read_neighbour_query(const dataplane::EthernetFrame& frame) {
  const dataplane::Bytes bytes = frame.payload;
  if (frame.type == EtherType::arp && bytes.size() >= 28 && bytes[7] == arp_request) {
    return NeighbourQuery{IpAddress::from_v4(&bytes[14]), IpAddress::from_v4(&bytes[24])};
  }
  if (frame.type == EtherType::ipv6 && bytes.size() >= ipv6_header_size + 24 &&
      Protocol{bytes[6]} == Protocol::icmpv6 && bytes[ipv6_header_size] == solicitation) {
    const NeighbourQuery query{IpAddress::from_v6(&bytes[8]), IpAddress::from_v6(&bytes[ipv6_header_size + 8])};
    if (!query.asker.is_v4() && !query.target.is_v4()) return query;
  }
  return std::nullopt;
}

Frame neighbour_query_frame(const NeighbourQuery& query, const MacAddress& ours) {
  if (query.target.is_v4()) {
    return arp_frame(arp_request, ours, query.asker, {0xff, 0xff, 0xff, 0xff, 0xff, 0xff}, query.target);
  }
  const auto& target = query.target.mapped_bytes();
  const uint8_t group[16] = {0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0xff, target[13], target[14], target[15]};
  return discovery_frame(solicitation, ours, query.asker, {0x33, 0x33, 0xff, target[13], target[14], target[15]},
                         IpAddress::from_v6(group), query.target);
}

Frame neighbour_answer_frame(const NeighbourQuery& query, const MacAddress& ours, const MacAddress& askers) {
  if (query.target.is_v4()) return arp_frame(arp_reply, ours, query.target, askers, query.asker);
  return discovery_frame(advertisement, ours, query.target, askers, query.asker, query.target);
}

}  // namespace pcscf::sim
