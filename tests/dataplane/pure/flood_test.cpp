// The fast path's measure of delay, and its limits on floods.
#include <gtest/gtest.h>

#include "dataplane/esp/forgery_limit.hpp"
#include "dataplane/ip/host_guard.hpp"
#include "dataplane/ip/reassembler.hpp"
#include "dataplane/shard/queue_watch.hpp"

namespace pcscf::dataplane {
namespace {

constexpr Time flood_start{std::chrono::seconds{100}};

IpAddress flood_address(const std::string& text) { return IpAddress::parse(text).value(); }

InputBacklog burst_of(QueueWatch& watch, size_t taken, Time now) {
  InputBacklog backlog{now};
  watch.note_burst(taken, 64, now, backlog);
  return backlog;
}

TEST(QueueWatch, DatesFramesFromWhenTheQueueWasLastEmpty) {
  QueueWatch watch;
  EXPECT_EQ(burst_of(watch, 5, flood_start).since, flood_start);
  const Time later = flood_start + Duration{300};
  EXPECT_EQ(burst_of(watch, 64, later).run, 64U);
  EXPECT_EQ(burst_of(watch, 64, later).run, 128U);
  const InputBacklog last = burst_of(watch, 1, later);
  EXPECT_EQ(last.since, flood_start);
  EXPECT_EQ(last.run, 0U);
  EXPECT_EQ(burst_of(watch, 0, later + Duration{500}).since, later + Duration{500});
}

TEST(QueueWatch, BoundsTheDelayOfAQueueThatNeverEmpties) {
  QueueWatch watch;
  burst_of(watch, 0, flood_start);
  constexpr Duration one_ring{QueueWatch::longest_ring / 64};
  for (Time now = flood_start + Duration{1}; now < flood_start + Duration{1000}; now += Duration{1}) {
    const Duration delay = now - burst_of(watch, 64, now).since;
    ASSERT_GE(delay, std::min(one_ring, now - flood_start));
    ASSERT_LE(delay, 2 * one_ring);
  }
}

TEST(ForgeryLimit, NarrowsWhatIsCheckedForTheSourceAndThenForAll) {
  Random random(1);
  ForgeryLimit limit({.bad_esp_per_second = 4, .source_bad_esp_per_second = 2}, random);
  const IpAddress victim = flood_address("2001:db8:1::1");
  const IpAddress bystander = flood_address("192.0.2.9");
  for (int count = 0; count < 100; ++count) limit.note_failure(victim, flood_start);
  EXPECT_EQ(limit.longest_leap(victim, flood_start), ForgeryLimit::plausible_leap);
  EXPECT_EQ(limit.longest_leap(bystander, flood_start), UINT32_MAX);
  for (const char* other : {"192.0.2.1", "192.0.2.2"}) limit.note_failure(flood_address(other), flood_start);
  EXPECT_EQ(limit.longest_leap(bystander, flood_start), ForgeryLimit::plausible_leap);
  EXPECT_EQ(limit.longest_leap(victim, flood_start + Duration{1000}), UINT32_MAX);
}

TEST(SourceReassemblies, ASourcePushesOutOnlyItsOwnOldest) {
  Counters counters;
  Random random(1);
  Reassembler reassembler(counters, random, 8, 3);
  std::array<uint8_t, 8> part{};
  const auto completes = [&](const std::string& source, uint32_t id, bool first) {
    const IpHeader header{flood_address(source),
                          flood_address("2001:db8:a::1"),
                          Protocol::udp,
                          first,
                          static_cast<uint16_t>(first ? 0 : 8),
                          id};
    return !reassembler.add({header, part}, flood_start).empty();
  };
  completes("2001:db8:2::1", 1, true);
  for (uint32_t id = 1; id <= 20; ++id) completes("2001:db8:1::" + std::to_string(id), id, true);
  EXPECT_EQ(counters.get(Counter::ip_reassembly_source_limit), 17U);
  EXPECT_EQ(counters.get(Counter::ip_reassembly_evicted), 0U);
  EXPECT_TRUE(completes("2001:db8:2::1", 1, false));
  EXPECT_TRUE(completes("2001:db8:1::18", 18, false));
  EXPECT_FALSE(completes("2001:db8:1::17", 17, false));
}

class Guarded : public testing::Test {
 protected:
  using Kind = HostGuard::Kind;

  Guarded() { settings.access.addresses = {*Prefix::parse("192.0.2.1/24")}; }

  std::optional<Kind> kind_of(uint8_t protocol, uint16_t port = 0, uint8_t flags = 2, uint8_t ttl = 64) {
    std::array<uint8_t, 40> bytes{};
    bytes[8] = ttl;
    store16(&bytes[22], port);
    bytes[33] = flags;
    const IpHeader header{flood_address("192.0.2.10"), flood_address("192.0.2.1"), Protocol{protocol}};
    return HostGuard(settings, random).classify({header, std::span(bytes).subspan(20)}, bytes);
  }

  Settings settings;
  Random random{1};
};

TEST_F(Guarded, TheHostTakesOnlyWhatItNeeds) {
  EXPECT_EQ(kind_of(1), Kind::icmp);
  EXPECT_EQ(kind_of(6, 5060), Kind::tcp);
  EXPECT_EQ(kind_of(6, 40000, 18), Kind::tcp);
  EXPECT_EQ(kind_of(112, 0, 0, 255), Kind::vrrp);
  EXPECT_EQ(kind_of(112, 0, 0, 254), std::nullopt);
  for (const uint8_t flags : std::array<uint8_t, 4>{2, 3, 10, 0}) EXPECT_EQ(kind_of(6, 22, flags), std::nullopt);
  EXPECT_EQ(kind_of(6, 5061), std::nullopt);
  EXPECT_EQ(kind_of(17, 161), std::nullopt);
  EXPECT_EQ(kind_of(4), std::nullopt);
}

TEST_F(Guarded, TheOperatorListsMore) {
  using enum HostService::Kind;
  settings.flood.host_services = {{tcp, 179}, {udp, 3784}, {ip, 89}};
  EXPECT_EQ(kind_of(6, 179), Kind::listed);
  EXPECT_EQ(kind_of(17, 3784), Kind::listed);
  EXPECT_EQ(kind_of(89), Kind::listed);
  EXPECT_EQ(kind_of(17, 179), std::nullopt);
  settings.flood.host_services = {{all}};
  EXPECT_EQ(kind_of(6, 22), Kind::listed);
}

TEST_F(Guarded, AFloodOfOneKindLeavesTheOthersAlone) {
  settings.flood = {.host_frames_per_second = 2, .source_host_frames_per_second = 1};
  HostGuard guard(settings, random);
  const auto admit = [&](Kind kind, const char* source) {
    return guard.admit(kind, flood_address(source), flood_start);
  };
  EXPECT_EQ(admit(Kind::tcp, "192.0.2.10"), Refusal{});
  EXPECT_EQ(admit(Kind::tcp, "192.0.2.10"), Counter::twin_source_limit);
  EXPECT_EQ(admit(Kind::tcp, "192.0.2.11"), Refusal{});
  EXPECT_EQ(admit(Kind::tcp, "192.0.2.12"), Counter::twin_access_limit);
  EXPECT_EQ(admit(Kind::connected, "192.0.2.12"), Refusal{});
  EXPECT_EQ(admit(Kind::vrrp, "192.0.2.10"), Refusal{});
}

}  // namespace
}  // namespace pcscf::dataplane
