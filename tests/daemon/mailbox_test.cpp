#include "daemon/shard/mailbox.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <thread>

namespace pcscf::daemon {
namespace {

struct IdleShard : control::Output {
  void send(const Flow& /*flow*/, std::string_view /*message*/) override {}
  bool install(const SaSetSpec& /*spec*/) override { return false; }
  void remove(SaSetId /*id*/) override {}
  void hold(StreamId /*stream*/, bool /*held*/) override {}
  void announce(const control::Takeover& /*takeover*/) override {}
  void resolve(const control::DnsQuestion& /*question*/) override {}

  control::Settings settings = [] {
    control::Settings small;
    small.limits = {8, 8, 8, 1};
    return small;
  }();
  HashKey key{};
  Random random;
  control::Pcscf pcscf{{settings, 0, key, random, *this}, Time{}};
};

TEST(Mailbox, DeliversEachSendersLettersOnceAndInOrder) {
  constexpr size_t letters = 5000;
  IdleShard shard;
  Mailbox mailbox;
  std::vector<size_t> received[2];
  const auto write = [&](std::vector<size_t>* to) {
    for (size_t i = 0; i < letters; ++i) mailbox.post([to, i](control::Pcscf&, Time) { to->push_back(i); });
  };
  const std::jthread senders[] = {std::jthread(write, &received[0]), std::jthread(write, &received[1])};
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes{1};
  while (received[0].size() + received[1].size() < 2 * letters && std::chrono::steady_clock::now() < deadline)
    mailbox.deliver(shard.pcscf, {});
  std::vector<size_t> expected(letters);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(received[0], expected);
  EXPECT_EQ(received[1], expected);
}

TEST(Mailbox, ALetterPostedByALetterComesWithTheNextDelivery) {
  IdleShard shard;
  Mailbox mailbox;
  std::optional<Time> delivered;
  mailbox.post([&](control::Pcscf&, Time) { mailbox.post([&](control::Pcscf&, Time now) { delivered = now; }); });
  mailbox.deliver(shard.pcscf, Time{Duration{1}});
  EXPECT_FALSE(delivered);
  mailbox.deliver(shard.pcscf, Time{Duration{2}});
  EXPECT_EQ(delivered, Time{Duration{2}});
}

}  // namespace
}  // namespace pcscf::daemon
