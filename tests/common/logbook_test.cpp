#include "common/logbook/logbook.hpp"

#include <gtest/gtest.h>

#include <optional>
#include <string>

namespace pcscf {
namespace {

class LogbookTest : public testing::Test {
 protected:
  static IpAddress numbered(const char* network, uint32_t number) {
    auto bytes = IpAddress::parse(network)->mapped_bytes();
    for (size_t i = 15; i > 12; --i, number >>= 8) bytes[i] = static_cast<uint8_t>(number);
    return IpAddress::from_v6(bytes.data());
  }

  void note(const Subject& subject, Happening what, uint16_t status = 0) {
    logbook_.record(subject, {.what = what, .status = status}, Time{});
  }

  std::optional<History> history_of(const Subject& subject) const {
    std::optional<History> found;
    logbook_.for_each_in(logbook_.set_of(subject.address), [&](const History& history) {
      if (history.address == subject.address && history.private_identity.view() == subject.identity) found = history;
    });
    return found;
  }

  /// How many of 100 subjects are still known after `flood`.
  template <class Flood>
  unsigned survivors(bool proven, Flood flood) {
    for (uint32_t i = 0; i < 100; ++i) note({numbered("10.0.0.0", i), "victim", proven}, Happening::refused);
    for (uint32_t i = 0; i < 20'000; ++i) flood(i);
    unsigned count = 0;
    for (uint32_t i = 0; i < 100; ++i) count += history_of({numbered("10.0.0.0", i), "victim"}) ? 1 : 0;
    return count;
  }

  Random random_{1};
  Logbook logbook_{4096, random_};
  const Subject ue_{numbered("10.0.0.0", 1), "user"};
};

TEST_F(LogbookTest, KeepsTheLatestEntriesInOrder) {
  for (uint16_t status = 1; status <= 25; ++status) note(ue_, Happening::declined, status);
  const History history = *history_of(ue_);
  ASSERT_EQ(history.size(), History::depth);
  for (size_t i = 0; i < History::depth; ++i) EXPECT_EQ(history[i].status, 16 + i);
  EXPECT_FALSE(logbook_.has_forgotten());
}

TEST_F(LogbookTest, ARunOfEqualIncidentsEndsWithAnythingElseAtTheAddress) {
  const Subject address{ue_.address};
  for (int i = 0; i < 1000; ++i) note(address, Happening::dropped);
  note(ue_, Happening::challenged);
  note(address, Happening::dropped);
  const History history = *history_of(address);
  ASSERT_EQ(history.size(), 2U);
  EXPECT_EQ(history[0].count, 1000U);
  EXPECT_EQ(history[1].count, 1U);
}

TEST_F(LogbookTest, OneAddressWithManyIdentitiesFlushesNobody) {
  const auto flood = [this](uint32_t i) { note({numbered("11.0.0.0", 1), std::to_string(i)}, Happening::refused); };
  EXPECT_EQ(survivors(false, flood), 100U);
  EXPECT_TRUE(logbook_.has_forgotten());
}

TEST_F(LogbookTest, OneIpv6NetworkReachesFewOthers) {
  EXPECT_GE(survivors(false, [this](uint32_t i) { note({numbered("2001:db8::", i), "x"}, Happening::refused); }), 85U);
}

TEST_F(LogbookTest, JunkFromAnyAddressFlushesNoAttempt) {
  EXPECT_EQ(survivors(false, [this](uint32_t i) { note({numbered("11.0.0.0", i)}, Happening::dropped); }), 100U);
}

TEST_F(LogbookTest, NeitherAttemptsNorSuccessesFlushAUeInTrouble) {
  const auto flood = [this](uint32_t i) {
    note({numbered("11.0.0.0", i), "x"}, Happening::refused);
    note({numbered("12.0.0.0", i), "y", true}, Happening::succeeded);
  };
  EXPECT_EQ(survivors(true, flood), 100U);
}

TEST_F(LogbookTest, OldAttemptsMakeWayForNewOnes) {
  EXPECT_EQ(survivors(false, [this](uint32_t i) { note({numbered("11.0.0.0", i), "x"}, Happening::refused); }), 0U);
}

}  // namespace
}  // namespace pcscf
