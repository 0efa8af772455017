#include <gtest/gtest.h>
#include <netinet/in.h>

#include "dataplane/host/twin.hpp"
#include "dataplane/route/mirror.hpp"
#include "tests/dataplane/live/places.hpp"
#include "tests/dataplane/live/running_path.hpp"

namespace pcscf::dataplane {
namespace {

LIVE_TEST(Neighbours, AreResolvedWithoutLosingTheFirstMessages) {
  const Lab lab;
  RunningPath path;
  for (const auto& [local, remote] : {std::pair{access_v4, ue_v4}, {access_v6, ue_v6}}) {
    const Socket peer = lab.peer_socket(remote, SOCK_DGRAM);
    const Flow flow{.local = local, .remote = remote};
    path.on_shard(0, [&](Shard& shard) {
      shard.send(flow, "first");
      shard.send(flow, text_of_size(max_message_size));
    });
    EXPECT_EQ(peer.receive_text(), "first");
    EXPECT_EQ(peer.receive_text().size(), max_message_size);
  }
}

LIVE_TEST(Neighbours, ThatNeverAnswerCostABoundedQueue) {
  const Lab lab;
  RunningPath path;
  path.on_shard(0, [](Shard& shard) {
    for (int count = 0; count < 200; ++count)
      shard.send({.local = access_v4, .remote = endpoint("192.0.2.99", 5060)}, "x");
  });
  expect_round_trip(path, lab.peer_socket(ue_v4, SOCK_DGRAM), Side::access, access_v4);
  EXPECT_EQ(path.count(Counter::route_hold_full), 72U);
  EXPECT_TRUE(path.reaches(Counter::route_neighbour_timeout, 128));
}

LIVE_TEST(Neighbours, InUseAreCheckedAndFollowAChangeOfMac) {
  const Lab lab;
  RunningPath path;
  const Socket peer = lab.peer_socket(ue_v4, SOCK_DGRAM);
  shell(
      "ip ntable change name arp_cache dev pcscf-access delay_probe 10 retrans 50 base_reachable 100;"
      "ip neighbour replace 192.0.2.2 dev pcscf-access lladdr 02:00:00:00:00:77 nud stale");
  EXPECT_TRUE(eventually([&] {
    path.send({.local = access_v4, .remote = ue_v4}, "hello");
    return peer.has_data();
  }));
  EXPECT_NE(shell("ip neighbour show 192.0.2.2").find("02:00:00:00:00:02"), std::string::npos);
}

LIVE_TEST(Neighbours, MayOutnumberTheKernelsDefaultLimit) {
  const Lab lab;
  lab.peer_shell("ip route add local 10.1.0.0/16 dev lo; ip route add 10.1.255.1 dev ue0 table local");
  Settings settings = lab_settings();
  settings.access.addresses = {prefix("10.1.255.1/16")};
  RunningPath path(settings);
  const Socket peer = lab.peer_socket(endpoint("0.0.0.0", 5062), SOCK_DGRAM);
  for (uint8_t high = 0; high < 30; ++high) {
    path.on_shard(0, [&](Shard& shard) {
      for (uint8_t low = 1; low <= 100; ++low) {
        const std::array<uint8_t, 4> ue{10, 1, high, low};
        shard.send({.local = endpoint("10.1.255.1", 5060), .remote = {IpAddress::from_v4(ue.data()), Port{5062}}}, "x");
      }
    });
    for (int count = 0; count < 100; ++count) ASSERT_EQ(peer.receive_text(), "x");
  }
}

LIVE_TEST(KernelRoutes, AreConfiguredForEachSideAndFollowedAsTheyChange) {
  const Lab lab;
  lab.peer_shell("ip address add 10.9.0.1/32 dev lo; ip address add 2001:db8:9::1/128 dev lo");
  Settings settings = lab_settings();
  settings.access.routes = {{prefix("0.0.0.0/0"), ue_v4.address}, {prefix("2001:db8:9::/48"), ue_v6.address}};
  settings.core.routes = {{prefix("0.0.0.0/0"), address("198.51.100.99")}};
  RunningPath path(settings);
  const Flow flow{.local = access_v4, .remote = endpoint("10.9.0.1", 5062)};
  const Socket peer = lab.peer_socket(flow.remote, SOCK_DGRAM);
  expect_round_trip(path, peer, Side::access, access_v4, 1400);
  expect_round_trip(path, lab.peer_socket(endpoint("2001:db8:9::1", 5062), SOCK_DGRAM), Side::access, access_v6);

  const auto sending_moves = [&](Counter counter) {
    const uint64_t before = path.count(counter);
    return eventually([&] {
      path.send(flow, text_of_size(1400));
      return path.count(counter) > before;
    });
  };
  EXPECT_EQ(path.count(Counter::ip_fragments_sent), 0U);
  shell("ip route add 10.9.0.0/16 via 192.0.2.2 mtu 1000");
  EXPECT_TRUE(sending_moves(Counter::ip_fragments_sent));
  shell("ip route add blackhole 10.9.0.0/24");
  EXPECT_TRUE(sending_moves(Counter::route_none));
  shell("ip route replace 10.9.0.0/24 mtu 1000 nexthop via 198.51.100.2 nexthop via 192.0.2.2");
  EXPECT_TRUE(sending_moves(Counter::ip_fragments_sent));
}

LIVE_TEST(KernelTables, AreReadAgainAfterNotificationsWereLost) {
  const Twin twin("twin0", {2, 0, 0, 0, 0, 1}, 1500);
  twin.configure(Side::access, lab_settings().access);
  shell("ip neighbour add 192.0.2.7 dev twin0 lladdr 02:00:00:00:00:07");
  std::mutex mutex;
  Tables tables;
  const Mirror mirror({twin.interface().index(), twin.interface().index()}, [&](const Tables& published) {
    const std::lock_guard lock(mutex);
    tables = published;
  });
  {
    // The mirror's thread is held up as it publishes, while far more changes than its socket holds are made.
    const std::lock_guard lock(mutex);
    EXPECT_NE(tables.neighbours->find({0, address("192.0.2.7")}), nullptr);
    shell(
        "for host in $(seq 9999); do echo neighbour add 2001:db8:a::1:$host dev twin0 lladdr 02:00:00:00:00:08; done"
        " | ip -batch -; ip neighbour delete 192.0.2.7 dev twin0; ip route add 10.0.0.0/8 via 192.0.2.8");
  }
  EXPECT_TRUE(eventually([&] {
    const std::lock_guard lock(mutex);
    return tables.resyncs > 0 && tables.neighbours->find({0, address("2001:db8:a::1:9999")}) != nullptr &&
           tables.neighbours->find({0, address("192.0.2.7")}) == nullptr &&
           (*tables.routes)[0].find(address("10.1.2.3")) != nullptr;
  }));
}

LIVE_TEST(KernelTables, LoseTheNeighboursWeAskedForOnceUnusedButNoOthers) {
  const Twin twin("twin0", {2, 0, 0, 0, 0, 1}, 1500);
  twin.configure(Side::access, lab_settings().access);
  KernelNeighbours neighbours({twin.interface().index(), twin.interface().index()});
  for (const char* const host : {"192.0.2.7", "192.0.2.8", "192.0.2.9"}) neighbours.request({0, address(host)}, Time{});
  shell(
      "ip neighbour replace 192.0.2.7 dev twin0 lladdr 02:00:00:00:00:07 nud permanent;"
      "ip neighbour replace 192.0.2.8 dev twin0 lladdr 02:00:00:00:00:08 nud stale");
  ASSERT_TRUE(neighbours.reload());
  const auto listed = [] { return shell("ip -4 neighbour show dev twin0 | grep lladdr | cut -d' ' -f1 | sort"); };
  neighbours.sweep(Time{KernelNeighbours::unused_lifetime});
  EXPECT_EQ(listed(), "192.0.2.7\n192.0.2.8\n");
  EXPECT_EQ(shell("ip -4 neighbour show 192.0.2.9 dev twin0"), "");
  neighbours.sweep(Time{2 * KernelNeighbours::unused_lifetime});
  EXPECT_EQ(listed(), "192.0.2.7\n");
}

}  // namespace
}  // namespace pcscf::dataplane
