#include <gtest/gtest.h>

#include "daemon/monitoring/alarm_rules.hpp"
#include "daemon/monitoring/core_peers.hpp"
#include "daemon/snmp/outbox.hpp"

namespace pcscf::daemon {
namespace {

using namespace std::chrono_literals;

class Rules : public testing::Test {
 protected:
  void set(std::string_view name, const std::vector<uint64_t>& by_shard) {
    readings[name] = {{}, std::accumulate(by_shard.begin(), by_shard.end(), uint64_t{0}), by_shard};
  }

  /// Checks four times a second, and returns the subjects of what is then active.
  std::string after(Duration time) {
    for (const Time end = now + time; now < end;) {
      now += 250ms;
      rules.check(readings, links, now);
      core_peers.check(records, now);
    }
    std::string subjects;
    for (const Alarm& alarm : health.alarms.active()) subjects += alarm.subject;
    return subjects;
  }

  Health health;
  AlarmRules rules{{}, {{"limits.ues", {{"sa_sets", 2000}, {"ues", 1000}}}}, health.alarms};
  CorePeers core_peers{{}, health.peers};
  Readings readings;
  std::vector<dataplane::LinkStatus> links{{.side = "access", .up = true}};
  std::vector<control::PeerRecord> records;
  const Endpoint peer{*IpAddress::parse("198.51.100.2"), Port{5060}};
  Time now{1h};
};

TEST_F(Rules, AFlappingLinkNeitherRaisesNorClears) {
  for (const std::string state : {"", "access"}) {
    for (int flap = 0; flap < 10; ++flap) {
      links[0].up = !links[0].up;
      EXPECT_EQ(after(2s), state);
    }
    links[0].up = false;
    EXPECT_EQ(after(2250ms), "access");
  }
  links[0].up = true;
  EXPECT_EQ(after(5s), "access");
  EXPECT_EQ(after(250ms), "");
}

TEST_F(Rules, TheFullestShardRaisesCapacityAtNinetyPercentAndClearsItBelowEightyOne) {
  const std::pair<uint64_t, std::string> steps[] = {
      {899, ""}, {900, "limits.ues"}, {810, "limits.ues"}, {809, ""}, {899, ""}};
  for (const auto& [ues, active] : steps) {
    set("ues", {500, ues});
    EXPECT_EQ(after(10s), active) << ues;
  }
  set("sa_sets", {1800, 0});
  EXPECT_EQ(after(10s), "limits.ues");
}

TEST_F(Rules, OneOverloadedShardIsEnough) {
  set("overload_level", {0, 1});
  EXPECT_EQ(after(3s), "shards");
  set("overload_level", {0, 0});
  EXPECT_EQ(after(6s), "");
}

TEST_F(Rules, ResponsesThatKeepLeavingUnstoredAreAnAlarm) {
  for (uint64_t total = 1; total <= 12; ++total) {
    set("store_unconfirmed", {total});
    after(250ms);
  }
  EXPECT_EQ(after(0s), "responses");
  EXPECT_EQ(after(6s), "");
}

TEST_F(Rules, ATrickleOfIcvFailuresIsNoBurstButKeepsOneGoing) {
  uint64_t total = 0;
  const auto trickle = [&](uint64_t each_second) {
    for (int second = 0; second < 30; ++second) {
      set("esp_bad_icv", {total += each_second});
      after(1s);
    }
    return after(0s);
  };
  EXPECT_EQ(trickle(9), "");
  set("esp_bad_icv", {total += 20});
  EXPECT_EQ(after(250ms), "access");
  EXPECT_EQ(trickle(5), "access");
  EXPECT_EQ(trickle(4), "");
}

TEST_F(Rules, APeerIsDownOnlyIfNoShardHasHeardItSince) {
  records = {{peer, now - 9s, now - 5s}, {peer, now - 1s}};
  EXPECT_EQ(after(10s), "");
  EXPECT_TRUE(health.peers.list().at(0).up);
  records[0].silent = now;
  EXPECT_EQ(after(1h), "core 198.51.100.2:5060");
  records[1].answered = now;
  EXPECT_EQ(after(6s), "");
}

TEST_F(Rules, APeerThatIsNoLongerUsedIsForgotten) {
  records = {{.endpoint = peer, .silent = now}};
  EXPECT_EQ(after(3s), "core 198.51.100.2:5060");
  records.clear();
  EXPECT_EQ(after(6s), "");
  EXPECT_TRUE(health.peers.list().empty());
}

TEST(Outbox, DropsTheOldestButStillTellsOfEveryActiveAlarm) {
  snmp::Counters counters;
  snmp::Outbox outbox(counters);
  outbox.add({AlarmKind::capacity, "lasting"}, true);
  for (size_t i = 0; i < snmp::Outbox::capacity; ++i) outbox.add({AlarmKind::link_down, "flapping"}, i % 2 == 0);
  EXPECT_EQ(counters.get(snmp::Counter::snmp_notifications_lost), 1U);
  outbox.repeat_active();
  std::vector<std::string> subjects;
  while (const auto change = outbox.take()) subjects.push_back(change->alarm.subject);
  EXPECT_EQ(subjects.size(), snmp::Outbox::capacity);
  EXPECT_EQ(subjects.back(), "lasting");
}

TEST(Histogram, GivesPercentilesOfAnInterval) {
  Histogram histogram;
  histogram.record(1h);
  const Distribution earlier = histogram.read();
  EXPECT_EQ(earlier.buckets.back(), 1U);
  histogram.record(20us, 98);
  histogram.record(21us, 2);
  Distribution interval = histogram.read();
  interval -= earlier;
  EXPECT_EQ(interval.count(), 100U);
  EXPECT_EQ(interval.sum_us, 2002U);
  EXPECT_EQ(interval.percentile_us(49), 15U);
  EXPECT_EQ(interval.percentile_us(98), 20U);
  EXPECT_EQ(interval.percentile_us(100), 50U);
  EXPECT_EQ(Distribution{}.percentile_us(50), 0U);
}

}  // namespace
}  // namespace pcscf::daemon
