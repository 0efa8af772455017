#include <gtest/gtest.h>

#include <set>

#include "common/memory/stored_text.hpp"
#include "common/secret/fingerprint.hpp"

namespace pcscf {
namespace {

enum class Part : uint8_t { first, second, third, count };

TEST(StoredFields, KeepEachValueAndMayBeSetFromThemselves) {
  TextBudget budget{1000};
  {
    StoredFields<Part> fields;
    EXPECT_EQ(fields[Part::third], "");
    const std::string binary("a\0b", 3);
    ASSERT_TRUE(fields.assign(budget, {binary, "", "three"}));
    ASSERT_TRUE(fields.set(budget, Part::second, fields[Part::third].substr(1)));
    const StoredFields<Part> moved(std::move(fields));
    EXPECT_EQ(moved[Part::first], binary);
    EXPECT_EQ(moved[Part::second], "hree");
    EXPECT_EQ(moved[Part::third], "three");
    EXPECT_GE(budget.used_bytes, 12U);
  }
  EXPECT_EQ(budget.used_bytes, 0U);
}

TEST(StoredText, ASpentBudgetChangesNothing) {
  TextBudget budget{1000};
  StoredText kept;
  ASSERT_TRUE(kept.assign(budget, "kept"));
  budget.limit_bytes = 2 * budget.used_bytes;
  StoredText other;
  EXPECT_FALSE(other.assign(budget, "five!"));
  EXPECT_TRUE(other.assign(budget, "four"));
  EXPECT_FALSE(kept.assign(budget, "next"));
  EXPECT_EQ(kept.view(), "kept");
  EXPECT_EQ(budget.used_bytes, budget.limit_bytes);
  other.clear();
  EXPECT_TRUE(kept.assign(budget, "next"));
}

TEST(Fingerprint, DependsOnTheKeyEveryByteAndEveryBoundary) {
  HashKey key;
  const std::string text(700, 'x');
  std::set<uint64_t> seen;
  for (size_t at = 0; at < text.size(); ++at) {
    std::string changed = text;
    changed[at] = 'y';
    seen.insert(fingerprint(key, changed));
    seen.insert(fingerprint(key, text.substr(0, at)));
    seen.insert(fingerprint(key, text.substr(0, at), text.substr(at)));
  }
  EXPECT_EQ(seen.size(), 3 * text.size());

  const uint64_t before = fingerprint(key, text, 7U);
  EXPECT_EQ(Fingerprint(key).add(std::string_view(text)).add(7U).value(), before);
  key[15] = 1;
  EXPECT_NE(fingerprint(key, text, 7U), before);
}

}  // namespace
}  // namespace pcscf
