#include "control/sip/splice.hpp"

#include <gtest/gtest.h>

#include "common/secret/random.hpp"
#include "tests/control/harness/sip.hpp"

namespace pcscf::test {
namespace {

std::string rendered(sip::Splice& splice) {
  sip::Writer out;
  splice.render(out);
  return out.overflowed() ? "overflow" : std::string(out.text());
}

struct Edit {
  size_t begin;
  size_t end;
  std::string text;
};

// Byte by byte. The parts nest or lie apart; a change inside a part goes with it, and of two equal parts the first
// counts.
std::string edited_naively(const std::string& original, const std::vector<Edit>& edits) {
  std::string result;
  for (size_t at = 0; at <= original.size();) {
    const Edit* widest = nullptr;
    for (const Edit& edit : edits) {
      if (edit.begin != at) continue;
      if (edit.end == at) {
        result += edit.text;
      } else if (widest == nullptr || edit.end > widest->end) {
        widest = &edit;
      }
    }
    result += widest != nullptr ? widest->text : original.substr(at, 1);
    at = widest != nullptr ? widest->end : at + 1;
  }
  return result;
}

TEST(Splice, AgreesWithANaiveModel) {
  const std::string text = "A sip:b SIP/2.0\r\nVia: one\r\nTo: two\r\n\r\n0123456789abcdefghijklmnop";
  ASSERT_EQ(text.size(), 64U);
  const sip::MessageIndex message(text);
  Random random(1);
  for (int round = 0; round < 3000; ++round) {
    sip::Splice splice(message);
    std::vector<Edit> edits(random.below(12));
    for (size_t i = 0; i < edits.size(); ++i) {
      const uint32_t size = random.below(3) == 0 ? 0 : 2U << random.below(4);
      const size_t begin = size == 0 ? 2 * random.below(33) : size * random.below(64 / size);
      edits[i] = {begin, begin + size, std::string(random.below(3), static_cast<char>('A' + i))};
      splice.replace(message.text().substr(begin, size)) << edits[i].text;
    }
    ASSERT_EQ(rendered(splice), edited_naively(text, edits)) << "round " << round;
  }
}

TEST(Splice, RemovesAnyChoiceOfValuesAndLeavesAWellFormedList) {
  const std::string text = "A sip:b SIP/2.0\r\nRequire: 0 ,1,\r\n 2\r\nX: y\r\nRequire: 3, 4\r\nRequire: 5\r\n\r\n";
  const sip::MessageIndex message(text);
  for (unsigned mask = 0; mask < 64; ++mask) {
    Texts kept;
    for (unsigned value = 0; value < 6; ++value) {
      if ((mask >> value & 1) == 0) kept.push_back(std::to_string(value));
    }
    sip::Splice splice(message);
    const auto unwanted = [mask](std::string_view value) { return (mask >> (value[0] - '0') & 1) != 0; };
    EXPECT_EQ(splice.remove_values(sip::HeaderId::require, unwanted), mask != 0);
    const Sip result = Sip::parse(rendered(splice));
    EXPECT_EQ(result.values("Require"), kept);
    EXPECT_EQ(result.get("X"), "y");
  }
}

TEST(Splice, TooManyChangesOrTooMuchTextOverflowsInsteadOfSkippingOne) {
  const std::string text = "A sip:b SIP/2.0\r\n\r\n" + std::string(1000, 'x');
  const sip::MessageIndex message(text);
  sip::Splice many(message);
  for (size_t at = 0; at < 1000; ++at) many.remove(message.body().substr(at, 1));
  EXPECT_EQ(rendered(many), "overflow");

  for (const size_t excess : {0, 1}) {
    sip::Splice large(message);
    large.append_headers() << std::string(max_message_size - text.size() + excess, 'y');
    EXPECT_EQ(rendered(large) == "overflow", excess > 0);
  }
}

}  // namespace
}  // namespace pcscf::test
