#include <gtest/gtest.h>
#include <netinet/in.h>

#include "tests/dataplane/live/places.hpp"
#include "tests/dataplane/live/running_path.hpp"

namespace pcscf::dataplane {
namespace {

LIVE_TEST(ClearUdp, GoesBothWaysWithTheKernelAtEverySize) {
  const Lab lab;
  RunningPath path;
  for (const auto& [side, local, remote] : {std::tuple{Side::access, access_v4, ue_v4},
                                            {Side::access, access_v6, ue_v6},
                                            {Side::core, core_v4, server_v4},
                                            {Side::core, core_v6, server_v6}}) {
    const Socket peer = lab.peer_socket(remote, SOCK_DGRAM);
    for (const size_t size : {0, 1, 1452, 1453, 1472, 1473, 2100, 32768})
      expect_round_trip(path, peer, side, local, size);
  }
  EXPECT_EQ(path.count(Counter::ip_reassembled), 16U);
  EXPECT_EQ(path.count(Counter::udp_partial_checksum), 16U);
  EXPECT_EQ(path.count(Counter::ip_own_source), 0U) << "we read back our own frames";
  EXPECT_GT(path.count(Counter::shard_busy_microseconds), 0U);
}

LIVE_TEST(ClearUdp, IsRefusedWhenDamagedOversizedOrOnAnImpossibleFlow) {
  const Lab lab;
  RunningPath path;
  Octets damaged = udp_packet(ue_v4, access_v4, "hello");
  damaged.back() ^= 1;
  lab.peer_socket("ue0").send(ethernet_frame(damaged));
  EXPECT_TRUE(path.reaches(Counter::udp_bad_checksum, 1));

  lab.peer_socket(ue_v4, SOCK_DGRAM).send(access_v4, text_of_size(max_message_size + 1));
  path.send({.local = access_v4, .remote = ue_v4}, text_of_size(max_message_size + 1));
  EXPECT_TRUE(path.reaches(Counter::udp_too_large, 2));

  path.send({.local = access_v4, .remote = ue_v6}, "families differ");
  path.send({.local = core_v4, .remote = ue_v4}, "the other side's address");
  path.send({.local = access_v4, .remote = core_v4}, "from the access side to our core address");
  EXPECT_EQ(path.count(Counter::udp_bad_flow), 3U);
  path.send({.local = endpoint("192.0.2.1", 5100), .remote = ue_v4}, "no SA");
  EXPECT_EQ(path.count(Counter::clear_from_protected_port), 1U);
  EXPECT_EQ(path.count(Counter::udp_sent) + path.count(Counter::udp_received), 0U);
}

LIVE_TEST(ClearUdp, IsTakenOnlyFromItsOwnSideAndNeverFromOurOwnAddress) {
  const Lab lab;
  RunningPath path;
  const Socket host_service(endpoint("::", 4000), SOCK_DGRAM);
  const Socket access_wire = lab.peer_socket("ue0");
  const Socket core_wire = lab.peer_socket("net0");
  access_wire.send(ethernet_frame(udp_packet(server_v4, core_v4, "forged")));
  access_wire.send(ethernet_frame(udp_packet(ue_v6, {core_v6.address, Port{4000}}, "forged")));
  core_wire.send(ethernet_frame(udp_packet(ue_v4, access_v4, "forged")));
  access_wire.send(
      from_hex("ffffffffffff0200000000020806"
               "0001080006040001020000000002c0000202000000000000c6336401"));
  // Half a datagram from each side must not make a whole.
  const auto halves = ip_fragments({server_v4.address, core_v4.address, Protocol::udp, false, 0, 9},
                                   udp_datagram(server_v4, core_v4, text_of_size(700)), 576);
  core_wire.send(ethernet_frame(halves.at(0)));
  access_wire.send(ethernet_frame(halves.at(1)));
  EXPECT_TRUE(path.reaches(Counter::ip_wrong_side, 5));
  core_wire.send(ethernet_frame(udp_packet(core_v4, core_v4, "forged")));
  access_wire.send(ethernet_frame(udp_packet(core_v6, access_v6, "forged")));
  EXPECT_TRUE(path.reaches(Counter::ip_own_source, 2));

  expect_round_trip(path, lab.peer_socket(server_v4, SOCK_DGRAM), Side::core, core_v4);
  EXPECT_FALSE(host_service.has_data());
}

LIVE_TEST(ClearUdp, UsesJumboFrames) {
  const Lab lab;
  lab.peer_shell("ip link set net0 mtu 9000");
  Settings settings = lab_settings();
  settings.core.mtu = 9000;
  RunningPath path(settings);
  expect_round_trip(path, lab.peer_socket(server_v4, SOCK_DGRAM), Side::core, core_v4, 8972);
  EXPECT_EQ(path.count(Counter::ip_fragments_sent) + path.count(Counter::ip_fragments_received), 0U);
}

}  // namespace
}  // namespace pcscf::dataplane
