#include <gtest/gtest.h>
#include <netinet/in.h>

#include "common/plane/sharding.hpp"
#include "tests/dataplane/live/places.hpp"
#include "tests/dataplane/live/running_path.hpp"

namespace pcscf::dataplane {
namespace {

void expect_steering(const Lab& lab, const Settings& settings) {
  lab.peer_shell("for host in $(seq 10 21); do echo address add 192.0.2.$host/24 dev ue0; done | ip -batch -");
  RunningPath path(settings);
  for (int host = 10; host <= 21; ++host) {
    const Endpoint ue = endpoint("192.0.2." + std::to_string(host), 5062);
    const Socket peer = lab.peer_socket(ue, SOCK_DGRAM);
    for (const size_t size : {100, 3000}) {
      peer.send(access_v4, text_of_size(size));
      const Delivery delivery = path.next();
      EXPECT_EQ(delivery.shard, shard_of(bucket_of(ue.address), settings.shards));
      path.send(delivery.flow, delivery.text, delivery.shard);
      EXPECT_EQ(peer.receive_text(), text_of_size(size));
    }
  }
  const Socket server = lab.peer_socket(server_v4, SOCK_DGRAM);
  for (unsigned owner = 0; owner < settings.shards; ++owner) {
    for (const size_t size : {100, 3000}) {
      server.send(core_v4, std::to_string(owner) + text_of_size(size));
      const Delivery delivery = path.next();
      EXPECT_EQ(delivery.shard, owner);
      EXPECT_EQ(delivery.flow, (Flow{.side = Side::core, .local = core_v4, .remote = server_v4}));
    }
    path.send({.side = Side::core, .local = core_v4, .remote = core_v4}, std::to_string(owner));
    const Delivery looped = path.next();
    EXPECT_EQ(looped.shard, owner);
    EXPECT_EQ(looped.flow, (Flow{.side = Side::core, .local = core_v4, .remote = core_v4}));
  }
  EXPECT_GT(path.count(Counter::shard_handovers), 0U);
  EXPECT_EQ(path.count(Counter::shard_tx_handovers) > 0, settings.access.device != "access0");
}

LIVE_TEST(Shards, GetTheirOwnUesAndCoreMessages) {
  Settings settings = lab_settings();
  settings.shards = 4;
  expect_steering(Lab(), settings);
}

LIVE_TEST(Shards, ShareAPortWithOneQueue) {
  Settings settings = lab_settings();
  settings.shards = 3;
  settings.access.device = "net_af_packet7,iface=access0";
  expect_steering(Lab(), settings);
}

LIVE_TEST(Shards, SleepWhenIdleEvenAfterTheirInterfacesFail) {
  const Lab lab;
  RunningPath path;
  shell("ip link set access0 down; ip link delete pcscf-access; ip link set pcscf-core down");
  // A shard that spins gets through any number of rests in no time. A slow machine only makes this pass more surely.
  const Time start = steady_now();
  const uint64_t rests = path.count(Counter::shard_rests);
  ASSERT_TRUE(eventually([&] { return path.count(Counter::shard_rests) > rests + 150; }));
  EXPECT_GT(steady_now() - start, Duration{50});

  shell("ip link set pcscf-core up");
  expect_round_trip(path, lab.peer_socket(server_v4, SOCK_DGRAM), Side::core, core_v4);
}

}  // namespace
}  // namespace pcscf::dataplane
