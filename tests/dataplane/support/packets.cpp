#include "tests/dataplane/support/packets.hpp"

namespace pcscf::dataplane {

Octets from_hex(std::string_view hex) {
  Octets bytes;
  for (size_t at = 0; at < hex.size(); at += 2) {
    bytes.push_back(static_cast<uint8_t>(std::stoi(std::string(hex.substr(at, 2)), nullptr, 16)));
  }
  return bytes;
}

std::string text_of_size(size_t size) {
  Random random(size);
  std::string text(size, ' ');
  for (char& letter : text) letter = static_cast<char>('a' + random.below(26));
  return text;
}

Octets udp_datagram(const Endpoint& source, const Endpoint& destination, std::string_view text) {
  Octets datagram(udp_header_size);
  datagram.insert(datagram.end(), text.begin(), text.end());
  write_udp(datagram, source, destination);
  return datagram;
}

Octets ip_packet(const IpHeader& header, ConstBytes payload) {
  Octets packet(header.size());
  write_ip(packet.data(), header, payload.size());
  packet.insert(packet.end(), payload.begin(), payload.end());
  return packet;
}

Octets udp_packet(const Endpoint& source, const Endpoint& destination, std::string_view text) {
  return ip_packet({source.address, destination.address, Protocol::udp}, udp_datagram(source, destination, text));
}

std::vector<Octets> ip_fragments(const IpHeader& header, ConstBytes payload, size_t mtu) {
  std::vector<Octets> fragments;
  for_each_fragment(header, payload, mtu,
                    [&](const IpHeader& fragment, ConstBytes part) { fragments.push_back(ip_packet(fragment, part)); });
  return fragments;
}

Octets ethernet_frame(ConstBytes packet, uint16_t vlan) {
  const EthernetHeader header{{0xff, 0xff, 0xff, 0xff, 0xff, 0xff},
                              {2, 0, 0, 0, 0, 9},
                              vlan,
                              packet[0] >> 4 == 4 ? EtherType::ipv4 : EtherType::ipv6};
  Octets frame(header.size());
  write_ethernet(frame.data(), header);
  frame.insert(frame.end(), packet.begin(), packet.end());
  return frame;
}

Settings lab_settings() {
  Settings settings;
  settings.access.device = "access0";
  settings.access.addresses = {prefix("192.0.2.1/24"), prefix("2001:db8:a::1/64")};
  settings.core.device = "core0";
  settings.core.addresses = {prefix("198.51.100.1/24"), prefix("2001:db8:c::1/64")};
  settings.protected_ports = {Port{5100}, Port{6100}};
  settings.protected_server_port = Port{6100};
  settings.nat_traversal = true;
  settings.max_sa_sets = 1000;
  return settings;
}

SaSetSpec sa_set_spec(SaSetId id, const IpAddress& ue, AlgorithmPair algorithms) {
  const uint32_t base = id.generation << 24 | id.slot << 2;
  SaSetSpec spec{id,
                 ue,
                 address(ue.is_v4() ? "192.0.2.1" : "2001:db8:a::1"),
                 {Port{7001}, Port{7002}, Spi{base + 2}, Spi{base + 3}},
                 {Port{5100}, Port{6100}, Spi{base}, Spi{base + 1}},
                 algorithms};
  Random random(base);
  random.fill(spec.keys.ck);
  random.fill(spec.keys.ik);
  return spec;
}

Flow flow_to_ue(const SaSetSpec& spec) {
  return {
      .local = {spec.local_address, spec.local.client}, .remote = {spec.ue_address, spec.ue.server}, .sa_set = spec.id};
}

Flow flow_from_ue(const SaSetSpec& spec) {
  return {
      .local = {spec.local_address, spec.local.server}, .remote = {spec.ue_address, spec.ue.client}, .sa_set = spec.id};
}

}  // namespace pcscf::dataplane
