#include <gtest/gtest.h>

#include "common/counters/counters.hpp"
#include "common/plane/algorithms.hpp"
#include "common/plane/sharding.hpp"
#include "common/secret/random.hpp"

namespace pcscf {
namespace {

// The hash as a NIC defines it: for each set bit of the input, XOR the 32 key bits that start there.
uint32_t toeplitz(std::span<const uint8_t> input) {
  const auto bit = [](std::span<const uint8_t> bytes, size_t i) { return bytes[i / 8] >> (7 - i % 8) & 1U; };
  uint32_t hash = 0;
  for (size_t i = 0; i < input.size() * 8; ++i) {
    for (size_t j = 0; j < 32; ++j) hash ^= (bit(input, i) & bit(rss_key, i + j)) << (31 - j);
  }
  return hash;
}

TEST(Sharding, ABucketIsTheLowByteOfTheToeplitzHash) {
  Random random(1);
  for (int i = 0; i < 500; ++i) {
    uint8_t bytes[16];
    random.fill(bytes);
    const IpAddress address = i % 2 == 0 ? IpAddress::from_v4(bytes) : IpAddress::from_v6(bytes);
    ASSERT_EQ(bucket_of(address), toeplitz(address.bytes()) & 0xff) << address.to_string();
  }
}

TEST(AlgorithmPair, ParsesOnlyPairsThatProtectIntegrity) {
  for (const AlgorithmPair& pair : algorithm_pairs) EXPECT_EQ(AlgorithmPair::parse(pair.to_string()), pair);
  for (const char* text : {"null/null", "null/aes-cbc", "hmac-sha-1-96", ""}) EXPECT_FALSE(AlgorithmPair::parse(text));
}

#define TEST_COUNTERS(X) X(sent, event, "Sent.") X(open, gauge, "Open.")
PCSCF_DECLARE_COUNTERS(TEST_COUNTERS);

TEST(Counters, AViewFollowsTheValuesUnderTheirNames) {
  Counters counters;
  const CounterView view = counters.view();
  counters.add(Counter::sent);
  counters.add(Counter::sent, 2);
  counters.set(Counter::open, 7);
  EXPECT_EQ(view.values[0], 3U);
  EXPECT_EQ(view.values[1], 7U);
  EXPECT_EQ(view.info[1].name, "open");
}

}  // namespace
}  // namespace pcscf
