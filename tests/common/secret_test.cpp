#include "common/secret/secret.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "common/secret/random.hpp"

namespace pcscf {
namespace {

// The key 00..0f with the messages 00..0e and none. `openssl mac SIPHASH` gives the same.
TEST(KeyedHash, GivesSipHashsReferenceValues) {
  HashKey key;
  std::iota(key.begin(), key.end(), 0);
  EXPECT_EQ(keyed_hash(key, key.data(), 15), 0xa129ca6149be45e5U);
  EXPECT_EQ(keyed_hash(key, key.data(), 0), 0x726fdb47dd0e0e31U);
}

TEST(Secret, IsWipedWhenDestroyed) {
  alignas(HashKey) volatile uint8_t storage[sizeof(HashKey)];
  auto* const key = new (const_cast<uint8_t*>(storage)) HashKey;
  key->fill(0xaa);
  key->~HashKey();
  for (const uint8_t byte : storage) EXPECT_EQ(byte, 0);
}

// ChaCha20's first bytes for a key and nonce of zeroes, as `openssl enc -chacha20` gives them.
TEST(Random, IsTheChaCha20KeyStream) { EXPECT_EQ(Random(0).next(), 0x903df1a0ade0b876U); }

TEST(Random, RepeatsForASeedHoweverItIsDrawn) {
  std::vector<uint8_t> whole(5000);
  std::vector<uint8_t> in_pieces(5000);
  Random(7).fill(whole);
  Random again(7);
  for (size_t at = 0; at < in_pieces.size(); at += 125) again.fill(std::span(in_pieces).subspan(at, 125));
  EXPECT_EQ(whole, in_pieces);
}

TEST(Random, DiffersBetweenSeedsInstancesAndRefills) {
  Random sources[] = {Random(1), Random(2), Random(), Random()};
  std::set<uint64_t> seen;
  for (Random& source : sources) {
    for (int i = 0; i < 1000; ++i) ASSERT_TRUE(seen.insert(source.next()).second);
  }
}

TEST(Random, BelowCoversItsRangeAndNoMore) {
  Random random(3);
  std::set<uint32_t> seen;
  for (int i = 0; i < 200; ++i) seen.insert(random.below(3));
  EXPECT_EQ(seen, (std::set{0U, 1U, 2U}));
}

}  // namespace
}  // namespace pcscf
