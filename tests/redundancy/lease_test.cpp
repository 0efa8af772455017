#include "daemon/redundancy/lease.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <map>

#include "common/secret/random.hpp"
#include "daemon/os/file.hpp"
#include "daemon/redundancy/lease_wire.hpp"

namespace pcscf::daemon {
namespace {

constexpr Duration length{1500};
constexpr Time start{std::chrono::hours(1)};

LeaseMessage ask(uint64_t term, Time at) { return {LeaseMessage::Kind::ask, term, at, length}; }

TEST(Lease, ANewProcessWaitsOutWhatItsPredecessorMayHavePromised) {
  Lease lease(length, start);
  EXPECT_FALSE(lease.begin_claim(99, start + length - Duration{1}));
  EXPECT_TRUE(lease.begin_claim(0, start + length));
}

TEST(Lease, APromiseBindsUntilItEndsOrItsTermIsReleased) {
  Lease lease(length, start - length);
  ASSERT_TRUE(lease.on_message(ask(4, start), start));
  EXPECT_FALSE(lease.begin_claim(3, start + length - Duration{1}));
  EXPECT_TRUE(lease.begin_claim(4, start));
}

TEST(Lease, ARecordedQuestionDelaysNoTakeover) {
  Lease lease(length, start - length);
  ASSERT_TRUE(lease.on_message(ask(4, start), start));
  EXPECT_FALSE(lease.on_message(ask(4, start), start + length));
  EXPECT_FALSE(lease.on_message(ask(3, start + length), start + length));
  EXPECT_TRUE(lease.begin_claim(0, start + length));
}

TEST(Lease, AShortRenewalEndsALongLeaseEvenIfItIsNeverAnswered) {
  Lease lease(length, start);
  lease.end_claim(1);
  lease.on_renewed(start, std::chrono::seconds(60));
  lease.on_renewing(start, length);
  EXPECT_LT(lease.valid_until(), start + length);
}

// Both nodes always want to be active. Links fail at random, and whatever is sent is late by up to two leases.
class TwoNodes {
 public:
  explicit TwoNodes(uint64_t seed) : random_(seed) {}

  void step() {
    now += Duration{10};
    if (random_.below(150) == 0) down_ = random_.below(8);
    while (!events_.empty() && events_.begin()->first <= now) events_.extract(events_.begin()).mapped()();
    if (now.time_since_epoch().count() % 100 != 0) return;
    for (const unsigned node : {0U, 1U}) {
      if (const auto question = leases[node].question(now)) tell(1 - node, *question);
      if (!calling_[node]) call_redis(node);
    }
  }

  Time now = start;
  Lease leases[2]{{length, start}, {length, start}};
  uint64_t term = 0;

 private:
  void later(std::function<void()> event) {
    events_.emplace(now + Duration{random_.below(random_.below(30) == 0 ? 3000 : 20)}, std::move(event));
  }

  void tell(unsigned node, const LeaseMessage& message) {
    if ((down_ & 4) != 0) return;
    later([=, this] {
      if (const auto answer = leases[node].on_message(message, now)) tell(1 - node, *answer);
    });
  }

  void call_redis(unsigned node) {
    Lease& lease = leases[node];
    const uint64_t held = lease.term();
    if ((down_ >> node & 1) != 0 || (held == 0 && !lease.begin_claim(0, now))) return;
    calling_[node] = true;
    later([=, this, &lease, asked_at = now] {
      const bool granted = held == 0 ? now >= redis_lease_ : held == term;
      if (granted && held == 0) ++term;
      if (granted) redis_lease_ = now + length;
      later([=, this, &lease, seen = term] {
        calling_[node] = false;
        lease.observe(seen);
        if (held == 0) lease.end_claim(granted ? seen : 0);
        if (granted) lease.on_renewed(asked_at, length);
      });
    });
  }

  Random random_;
  /// A bit for each node's way to Redis, and one for the link between them.
  unsigned down_ = 0;
  bool calling_[2]{};
  Time redis_lease_{};
  std::multimap<Time, std::function<void()>> events_;
};

TEST(Lease, TwoNodesNeverHoldItAtOnce) {
  for (uint64_t seed = 1; seed <= 10; ++seed) {
    TwoNodes pair(seed);
    for (unsigned step = 0; step < 30'000; ++step) {
      pair.step();
      ASSERT_FALSE(pair.now < pair.leases[0].valid_until() && pair.now < pair.leases[1].valid_until()) << seed;
    }
    EXPECT_GT(pair.term, 5U) << seed;
  }
}

TEST(LeaseWire, TheFormatIsFixed) {
  const LeaseDatagram datagram = encode_lease(ask(4, start), HashKey{}, "default");
  EXPECT_EQ(std::string(datagram.begin(), datagram.end()),
            read_file(PCSCF_SOURCE_DIR "/tests/fuzz/seeds/lease/ask", 100));
}

TEST(LeaseWire, OnlyTheSameKeyAndNameAndBitsAreTaken) {
  const HashKey key;
  HashKey other;
  other[0] = 1;
  const LeaseDatagram datagram = encode_lease(ask(4, start), key, "north");
  EXPECT_EQ(decode_lease(datagram, key, "north").value().asked_at, start);
  EXPECT_FALSE(decode_lease(datagram, other, "north"));
  EXPECT_FALSE(decode_lease(datagram, key, "south"));
  for (size_t bit = 0; bit < 8 * datagram.size(); ++bit) {
    LeaseDatagram changed = datagram;
    changed[bit / 8] ^= static_cast<uint8_t>(1 << bit % 8);
    EXPECT_FALSE(decode_lease(changed, key, "north")) << bit;
  }
}

}  // namespace
}  // namespace pcscf::daemon
