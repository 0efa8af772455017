#include "tests/dataplane/stream/peers.hpp"

namespace pcscf::dataplane {
namespace {

const Endpoint tunnel_end = endpoint("192.0.2.1", 4500);

SaSetSpec tunnel_spec(uint32_t slot, const IpAddress& ue = ue_v4.address, SaSetId follows = {}) {
  SaSetSpec spec = sa_set_spec({slot, 1}, ue);
  spec.mode = EspMode::udp_tunnel;
  spec.follows = follows;
  return spec;
}

Octets tunnelled(const SaSetSpec& spec, uint32_t sequence, const Octets& inner) {
  return reference_seal(spec.keys, spec.local.server_spi, sequence, reference_pad(inner, 4));
}

Octets tunnelled(const SaSetSpec& spec, uint32_t sequence) {
  const Flow flow = flow_from_ue(spec);
  return tunnelled(spec, sequence, udp_packet(flow.remote, flow.local, "hi"));
}

LIVE_TEST(ATunnel, CarriesUdpWithInnerAndOuterFragments_SA38) {
  const Lab lab;
  RunningPath path;
  uint32_t slot = 0;
  for (const IpAddress& ue : {ue_v4.address, ue_v6.address}) {
    const SaSetSpec spec = tunnel_spec(slot++, ue);
    install(path, spec);
    const Phone phone(lab, spec);
    const Socket client = phone.socket(spec.ue.client, SOCK_DGRAM);
    const Socket server = phone.socket(spec.ue.server, SOCK_DGRAM);
    for (const size_t size : {1, 1440, 4000, 32768}) {
      client.send(flow_from_ue(spec).local, text_of_size(size));
      const Delivery delivery = path.next();
      EXPECT_EQ(delivery.flow, flow_from_ue(spec));
      path.send(flow_to_ue(spec), delivery.text);
      EXPECT_TRUE(server.receive_text() == text_of_size(size));
    }
  }
}

LIVE_TEST(ATunnel, LearnsItsPortOnlyFromTheNewestAuthenticPacketAndPassesItOn_SA39) {
  const Lab lab;
  RunningPath path;
  const SaSetSpec spec = tunnel_spec(0);
  install(path, spec);
  const Socket first = lab.peer_socket(Endpoint{ue_v4.address}, SOCK_DGRAM);
  const Socket second = lab.peer_socket(Endpoint{ue_v4.address}, SOCK_DGRAM);
  const auto expect_sent_to = [&](const Socket& nat, const SaSetSpec& set) {
    path.send(flow_to_ue(set), "hi");
    const Received received = nat.receive();
    EXPECT_EQ(received.from, tunnel_end);
    EXPECT_EQ(reference_open(set.keys, received.bytes).value().padded.back(), 4);
  };
  path.send(flow_to_ue(spec), "too early");
  EXPECT_EQ(path.count(Counter::nat_port_unknown), 1U);

  first.send(tunnel_end, tunnelled(spec, 5));
  path.next();
  Octets forged = tunnelled(spec, 6);
  forged.back() ^= 1;
  for (const Octets& packet : {forged, tunnelled(spec, 5), tunnelled(spec, 4), Octets{0xff}})
    second.send(tunnel_end, packet);
  path.next();
  EXPECT_TRUE(path.reaches(Counter::nat_keepalives, 1));
  expect_sent_to(first, spec);

  second.send(tunnel_end, tunnelled(spec, 6));
  path.next();
  expect_sent_to(second, spec);
  const SaSetSpec next = tunnel_spec(1, ue_v4.address, spec.id);
  install(path, next);
  expect_sent_to(second, next);
}

LIVE_TEST(ATunnel, TakesOnlyItsOwnModeAddressesPortsAndFragments_SA38_SA41) {
  const Lab lab;
  RunningPath path;
  const SaSetSpec spec = tunnel_spec(0), neighbour = tunnel_spec(1), bare = sa_set_spec({2, 1}, ue_v4.address);
  for (const SaSetSpec& set : {spec, neighbour, bare}) install(path, set);
  const Socket nat = lab.peer_socket(Endpoint{ue_v4.address}, SOCK_DGRAM);
  const int on = 1;
  setsockopt(nat.descriptor(), SOL_SOCKET, SO_NO_CHECK, &on, sizeof on);
  const Flow flow = flow_from_ue(spec);

  nat.send(tunnel_end, Octets(40));
  EXPECT_TRUE(path.reaches(Counter::nat_not_esp, 1));
  nat.send(tunnel_end, reference_message(bare, 1, "hi"));
  lab.peer_socket(Endpoint{ue_v4.address}, SOCK_RAW, IPPROTO_ESP).send({tunnel_end.address}, tunnelled(spec, 1));
  EXPECT_TRUE(path.reaches(Counter::esp_wrong_mode, 2));
  nat.send(tunnel_end, reference_message(spec, 1, "hi"));
  EXPECT_TRUE(path.reaches(Counter::esp_wrong_protocol, 1));
  nat.send(tunnel_end, tunnelled(spec, 2, udp_packet(endpoint("10.0.0.2", 7001), flow.local, "hi")));
  nat.send(tunnel_end, tunnelled(spec, 3, udp_packet(flow.remote, {core_v4.address, flow.local.port}, "hi")));
  EXPECT_TRUE(path.reaches(Counter::nat_wrong_inner_address, 2));
  nat.send(tunnel_end, tunnelled(spec, 4, udp_packet(flow.remote, access_v4, "hi")));
  EXPECT_TRUE(path.reaches(Counter::esp_wrong_ports, 1));

  const auto parts = ip_fragments({flow.remote.address, flow.local.address, Protocol::udp},
                                  udp_datagram(flow.remote, flow.local, text_of_size(150)), 120);
  nat.send(tunnel_end, tunnelled(spec, 5, parts.at(0)));
  nat.send(tunnel_end, tunnelled(neighbour, 1, parts.at(1)));
  nat.send(tunnel_end, tunnelled(spec, 6, parts.at(1)));
  EXPECT_EQ(path.next().flow, flow);

  const Socket wire = lab.peer_socket(Endpoint{ue_v4.address}, SOCK_RAW, IPPROTO_UDP);
  path.send(flow_to_ue(spec), "hi");
  EXPECT_EQ(load16(&wire.receive().bytes.at(6)), 0) << "the checksum";
}

LIVE_TEST(ATunnel, Port4500IsTheHostsWhenNatTraversalIsOff) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.nat_traversal = false;
  settings.flood.host_services = {{HostService::Kind::udp, 4500}};
  const RunningPath path(settings);
  const Socket host(tunnel_end, SOCK_DGRAM);
  lab.peer_socket(ue_v4, SOCK_DGRAM).send(tunnel_end, "for the host");
  EXPECT_EQ(host.receive_text(), "for the host");
}

LIVE_TEST(Wear, ReachesTheReceiverOneLevelAfterTheOther_SA23) {
  const Lab lab;
  RunningPath path;
  const SaSetSpec spec = tunnel_spec(0);
  install(path, spec);
  lab.peer_socket(ue_v4, SOCK_DGRAM).send(tunnel_end, tunnelled(spec, UINT32_MAX));
  for (const char* level : {"high", "exhausted"}) {
    const Delivery wear = path.next_wear();
    EXPECT_EQ(wear.text, level);
    EXPECT_EQ(wear.flow.sa_set, spec.id);
  }
}

}  // namespace
}  // namespace pcscf::dataplane
