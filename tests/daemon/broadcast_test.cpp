#include "daemon/shard/broadcast.hpp"

#include <gtest/gtest.h>

#include <thread>

namespace pcscf::daemon {
namespace {

TEST(Broadcast, RefusesWhileTheSlowestShardIsAWholeRingBehind) {
  Broadcast<int, 2> broadcast(3);
  const auto received = [&](unsigned shard) {
    std::vector<int> items;
    broadcast.receive(shard, [&](int item) { items.push_back(item); });
    return items;
  };
  EXPECT_TRUE(broadcast.send(0, 1));
  EXPECT_TRUE(broadcast.send(0, 2));
  EXPECT_EQ(received(1), (std::vector{1, 2}));
  EXPECT_FALSE(broadcast.send(0, 3));
  EXPECT_EQ(received(2), (std::vector{1, 2}));
  EXPECT_TRUE(broadcast.send(0, 4));
  EXPECT_EQ(received(1), std::vector{4});
  EXPECT_EQ(received(0), std::vector<int>{});
}

TEST(Broadcast, EveryOtherThreadGetsEachItemOnceAndInOrder) {
  constexpr unsigned shards = 3;
  constexpr unsigned items = 20'000;
  struct Item {
    unsigned from;
    unsigned number;
  };
  Broadcast<Item, 256> broadcast(shards);
  std::atomic<unsigned> faults = 0;
  const auto shard = [&](unsigned self) {
    std::array<unsigned, shards> next{};
    for (unsigned sent = 0, received = 0; sent < items || received < (shards - 1) * items;) {
      while (sent < items && broadcast.send(self, {self, sent})) ++sent;
      broadcast.receive(self, [&](const Item& item) {
        if (item.from == self || item.number != next[item.from]++) ++faults;
        ++received;
      });
      std::this_thread::yield();
    }
  };
  std::vector<std::jthread> threads(shards);
  for (unsigned i = 0; i < shards; ++i) threads[i] = std::jthread(shard, i);
  threads.clear();
  EXPECT_EQ(faults, 0U);
}

}  // namespace
}  // namespace pcscf::daemon
