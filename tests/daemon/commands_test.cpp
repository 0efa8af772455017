// The catalogue of commands, its parser and its page. tests/shell runs the commands.
#include <gtest/gtest.h>

#include <random>

#include "daemon/commands/parsing.hpp"

namespace pcscf::commands {
namespace {

TEST(Catalogue, NoCommandsWordsBeginAnothers) {
  for (const Command& one : catalogue()) {
    for (const Command& other : catalogue())
      EXPECT_TRUE(&one == &other || !(other.name + ' ').starts_with(one.name + ' ')) << one.name;
  }
}

TEST(Catalogue, ArgumentsAreDeclaredInTheOrderOfTheirForms) {
  const auto rank = [](const Argument& each) { return std::min(each.form, Argument::Form::option); };
  for (const Command& each : catalogue()) EXPECT_TRUE(std::ranges::is_sorted(each.arguments, {}, rank)) << each.name;
}

TEST(Catalogue, WhateverIsSuggestedLeadsToACommandThatParsesAsItWasTyped) {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    Words words;
    for (;;) {
      const auto suggestions = suggest(catalogue(), words, "");
      ASSERT_FALSE(suggestions.empty()) << join(words);
      const Suggestion& next = suggestions[random() % suggestions.size()];
      if (next.word == "<Enter>") break;
      const size_t range = next.help.rfind(" to ");
      const bool is_number =
          range != std::string::npos && next.help.ends_with(')') && std::isdigit(next.help[range + 4]);
      words.push_back(!next.is_placeholder ? next.word
                      : is_number          ? std::to_string(std::stoull(next.help.substr(range + 4)))
                                           : "?");
    }
    EXPECT_EQ(parse(catalogue(), words).words, words);
  }
}

TEST(Parsing, AWholeWordBeatsTheLongerOnesThatItBegins) {
  const Command commands[] = {{"set", "", {flag("all", ""), flag("allow", "")}}, {"settle", ""}};
  EXPECT_EQ(parse(commands, {"set", "all"}).words, (Words{"set", "all"}));
  EXPECT_EQ(parse(commands, {"set", "allo"}).words, (Words{"set", "allow"}));
  EXPECT_EQ(parse(commands, {"sett"}).words, Words{"settle"});
  for (const Words& words : {Words{"se"}, Words{""}, Words{"set", "al"}, Words{"settle", "x"}})
    EXPECT_THROW(parse(commands, words), WrongUsage) << join(words);
}

TEST(Parsing, ANumberIsWholeAndWithinItsRange) {
  const Command commands[] = {{"top", "", {option("count", "N", "").between(1, 10)}}};
  EXPECT_EQ(parse(commands, {"top", "c", "10"}).arguments.number("count", 0), 10U);
  for (const char* number : {"0", "11", "-1", "1x", " 1", "", "18446744073709551617"})
    EXPECT_THROW(parse(commands, {"top", "count", number}), WrongUsage) << number;
  EXPECT_THROW(parse(commands, {"top", "count"}), WrongUsage);
  EXPECT_THROW(parse(commands, {"top", "count", "1", "count", "2"}), WrongUsage);
}

TEST(Page, AlignsByWhatIsShownAndPassesNoByteButPrintableAscii) {
  std::string shown;
  Page page({[&shown](std::string_view text) { shown += text; }, true});
  page.table({{"\x1b", "a"}, {"bb", "\xe2\x80\xae"}});
  page.more_rows({{"c", "d"}});
  EXPECT_EQ(shown, "\\x1b  a\nbb    \\xe2\\x80\\xae\nc     d\n");
  for (int byte = 0; byte < 256; ++byte) {
    shown.clear();
    page.line(std::string(1, static_cast<char>(byte)));
    EXPECT_EQ(shown.size(), byte >= 32 && byte < 127 ? 2U : 5U) << byte;
  }
  EXPECT_THROW(page.bytes("binary"), std::runtime_error);
}

}  // namespace
}  // namespace pcscf::commands
