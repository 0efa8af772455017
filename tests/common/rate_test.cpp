#include <gtest/gtest.h>

#include "common/rate/sources.hpp"

namespace pcscf {
namespace {

unsigned take_all(Allowance& allowance, uint32_t per_second, Time now) {
  unsigned taken = 0;
  while (allowance.take(per_second, now)) ++taken;
  return taken;
}

IpAddress address_in(const char* text) { return IpAddress::parse(text).value(); }

TEST(Allowance, HoldsOneSecondsWorthAndRefillsEvenly) {
  for (const Time start : {Time{}, Time{std::chrono::hours{24 * 365}}}) {
    Allowance allowance;
    EXPECT_EQ(take_all(allowance, 50'000, start), 50'000U);
    EXPECT_EQ(take_all(allowance, 50'000, start + Duration{1}), 50U);
    EXPECT_EQ(take_all(allowance, 50'000, start + std::chrono::hours{1}), 50'000U);
  }
}

TEST(Source, IsAnIpv4AddressOrA64) {
  EXPECT_NE(source_of(address_in("192.0.2.1")), source_of(address_in("192.0.2.2")));
  EXPECT_EQ(source_of(address_in("2001:db8:0:1::1")), source_of(address_in("2001:db8:0:1:ffff::2")));
  EXPECT_NE(source_of(address_in("2001:db8:0:1::1")), source_of(address_in("2001:db8:0:0::1")));
}

TEST(SourceAllowances, ACrowdOfOtherSourcesDoesNotWashOutADebt) {
  Random random(1);
  SourceAllowances sources(random);
  const Time now{std::chrono::seconds{100}};
  const IpAddress debtor = address_in("192.0.2.1");
  EXPECT_EQ(take_all(sources.of(debtor), 10, now), 10U);
  for (uint32_t other = 0; other < 4 * SourceAllowances::capacity; ++other) {
    const std::array<uint8_t, 4> bytes{10, static_cast<uint8_t>(other >> 16), static_cast<uint8_t>(other >> 8),
                                       static_cast<uint8_t>(other)};
    ASSERT_TRUE(sources.of(IpAddress::from_v4(bytes.data())).take(10, now));
  }
  EXPECT_FALSE(sources.of(debtor).take(10, now));
  EXPECT_TRUE(sources.of(debtor, 1).take(10, now));
}

}  // namespace
}  // namespace pcscf
