#include <gtest/gtest.h>

#include <algorithm>
#include <memory>

#include "common/memory/pool.hpp"
#include "common/memory/slot_index.hpp"
#include "common/secret/random.hpp"

namespace pcscf {
namespace {

TEST(Pool, AgreesWithAModelAndFindsNothingByAStaleHandle) {
  Random random(1);
  Pool<int> pool(8);
  std::vector<std::pair<Handle<int>, int>> live;
  std::vector<Handle<int>> stale{{}, {0, 2}, {8, 1}, {UINT32_MAX, 1}};
  for (int step = 0; step < 1500; ++step) {
    if (random.below(2) == 0) {
      const int* const object = pool.create(step);
      ASSERT_EQ(object == nullptr, live.size() == 8);
      if (object != nullptr) live.emplace_back(pool.handle_of(*object), step);
    } else if (!live.empty()) {
      const auto victim = live.begin() + random.below(static_cast<uint32_t>(live.size()));
      pool.destroy(*pool.find(victim->first));
      stale.push_back(victim->first);
      live.erase(victim);
    }
    ASSERT_EQ(pool.size(), live.size());
    for (const auto& [handle, value] : live) ASSERT_EQ(*pool.find(handle), value);
    for (const auto& handle : stale) ASSERT_EQ(pool.find(handle), nullptr);
  }
}

TEST(Pool, DestroysEachObjectOnce) {
  const auto shared = std::make_shared<int>();
  {
    Pool<std::shared_ptr<int>> pool(4);
    pool.create(shared);
    auto* const second = pool.create(shared);
    pool.create(shared);
    pool.destroy(*second);
    EXPECT_EQ(shared.use_count(), 3);
  }
  EXPECT_EQ(shared.use_count(), 1);
}

TEST(SlotIndex, AgreesWithAModelUnderCollisions) {
  constexpr uint32_t capacity = 13;
  Random random(2);
  SlotIndex index(capacity);
  std::vector<std::pair<uint64_t, uint32_t>> newest_first;
  const auto any_key = [&] { return uint64_t{random.below(3)} << 40 | random.below(3); };
  for (int step = 0; step < 20'000; ++step) {
    const uint32_t slot = random.below(capacity);
    if (std::erase_if(newest_first, [&](const auto& entry) { return entry.second == slot; }) > 0) {
      index.erase(slot);
    } else {
      newest_first.emplace(newest_first.begin(), any_key(), slot);
      index.insert(newest_first[0].first, slot);
    }
    const uint64_t key = any_key();
    const auto accept = [&](uint32_t candidate) { return (candidate + step) % 3 != 0; };
    const auto expected = std::ranges::find_if(
        newest_first, [&](const auto& entry) { return entry.first == key && accept(entry.second); });
    ASSERT_EQ(index.find(key, accept), expected == newest_first.end() ? std::nullopt : std::optional(expected->second));
  }
}

}  // namespace
}  // namespace pcscf
