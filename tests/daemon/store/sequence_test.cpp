// Runs of a node follow each other while one SA sends all that it may.
#include <gtest/gtest.h>

#include <vector>

#include "daemon/store/sequence_lease.hpp"
#include "dataplane/esp/sequence_bounds.hpp"

namespace pcscf::daemon {
namespace {

using namespace std::chrono_literals;

struct Troubles {
  /// Writes fail, for whole runs at a time.
  bool failing_store = false;
  /// The store forgets up to this many of the last leases that it confirmed.
  uint32_t lost_leases = 0;
  bool reboots = false;
  bool clock_set_back = false;
  bool has_terms = false;
};

void expect_rising_sequence_numbers(const Troubles& troubles) {
  for (uint64_t seed = 1; seed <= 200; ++seed) {
    Random random(seed);
    Moment now{1, Time{1000s}, 500'000h};
    const auto pass = [&now](Duration time) { now = {now.boot, now.steady + time, now.wall + time}; };
    std::vector<Stamp> store;
    dataplane::SaOrigin origin;
    int64_t highest = 0;

    for (uint64_t run = 1; run <= 12; ++run) {
      LeaseHistory history;
      for (const Stamp& stamp : store) history.observe(stamp);
      const SequenceLease lease = history.begin(now, troubles.has_terms ? run : 0);
      if (run == 1) {
        origin.born = lease.start;
        store.push_back(lease.stamp(now));
      }
      origin.restored = run > 1;
      dataplane::OutboundSa sa;
      const SequenceClock first{lease.start, lease.unchecked(now.steady)};
      ASSERT_TRUE(grant_block(sa, origin, first)) << "it can send at once";
      ASSERT_GE(sa.last_sequence, highest) << "seed " << seed << ", run " << run;

      const bool writes = !troubles.failing_store || random.below(2) == 0;
      int64_t ceiling = lease.first_ceiling();
      const size_t before = store.size();
      for (uint32_t renewals = random.below(2) == 0 ? 1 : 1 + random.below(200); renewals > 0; --renewals) {
        if (writes) ceiling = SequenceLease::ceiling(store.emplace_back(lease.stamp(now)));
        pass(renewals > 1 ? SequenceLease::renewal : Duration{random.below(2) * random.below(5000)});
      }
      highest = sequence_bound(origin, std::min(lease.unchecked(now.steady), ceiling));

      // With no clock to go by, something of each run must stay.
      const size_t kept = troubles.clock_set_back && troubles.reboots ? before + 1 : 1;
      for (uint32_t lost = random.below(troubles.lost_leases + 1); lost > 0 && store.size() > kept; --lost)
        store.pop_back();
      pass(random.below(2) == 0 ? 700ms : Duration{700 + random.below(600'000)});
      if (troubles.reboots) now = {now.boot + 1, Time{10s}, now.wall + (troubles.has_terms ? 0s : 10s)};
      if (troubles.clock_set_back) now.wall -= Duration{random.below(100'000'000)};
    }
  }
}

TEST(Sequences, RiseWhateverTheStoreLosesIfTheClockIsRight) {
  expect_rising_sequence_numbers({.failing_store = true, .lost_leases = 300, .reboots = true});
}

TEST(Sequences, RiseWithinABootWhateverTheStoreAndTheClockDo) {
  expect_rising_sequence_numbers({.failing_store = true, .lost_leases = 300, .clock_set_back = true});
}

TEST(Sequences, RiseWhateverTheClockDoesIfEachRunStoresALease) {
  expect_rising_sequence_numbers({.lost_leases = 3, .reboots = true, .clock_set_back = true});
}

TEST(Sequences, RiseInAPairThroughRunsThatStoreNothingWhateverTheClocksDo) {
  expect_rising_sequence_numbers({.failing_store = true, .reboots = true, .clock_set_back = true, .has_terms = true});
}

TEST(Moments, TimesFollowTheSteadyClockWithinABootAndTheWallClockAcrossOne) {
  const Moment written{1, Time{100s}, 5000s};
  EXPECT_EQ((Moment{1, Time{130s}, 1s}.shift_from(written)), 0s);
  EXPECT_EQ((Moment{2, Time{10s}, 5030s}.shift_from(written)), -120s);
  EXPECT_EQ((Moment{2, Time{10s}, 1s}.shift_from(written)), -90s) << "a clock set back counts as no time";
}

}  // namespace
}  // namespace pcscf::daemon
