#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "daemon/logging/backlog.hpp"
#include "daemon/logging/line.hpp"

namespace pcscf::daemon::logging {
namespace {

std::string after_time(const std::string& line) { return line.substr(line.find(' ') + 1); }

std::vector<std::string> drain(Backlog& backlog) {
  std::vector<std::string> lines;
  while (!backlog.empty()) lines.push_back(after_time(backlog.take()));
  return lines;
}

TEST(LogLine, TextFromTheNetworkCannotForgeALineOrAField) {
  const LogFields fields{{"peer", "a\" admin=\\"}, {"empty", ""}, {"word", "x"}, {"calls", 7}};
  EXPECT_EQ(after_time(format_line(LogFormat::text, {}, LogLevel::warning, "\x1b[2J\r\n\x9b", fields)),
            R"(warning: \x1b[2J\x0d\x0a\x9b peer="a\" admin=\\" empty="" word=x calls=7)"
            "\n");
}

TEST(LogLine, AnyBytesGiveOneLineOfJson) {
  std::string bytes;
  for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
  const std::string line = format_line(LogFormat::json, {}, LogLevel::error, bytes,
                                       {{"long", std::string(5000, '"')}, {"calls", UINT64_MAX}});
  EXPECT_EQ(std::ranges::count_if(line, [](char c) { return c < ' ' || c > '~'; }), 1);
  const auto parsed = nlohmann::json::parse(line);
  EXPECT_EQ(parsed["level"], "error");
  EXPECT_EQ(parsed["message"], as_ascii(bytes));
  EXPECT_EQ(parsed["long"], std::string(max_text_size, '"') + "...");
  EXPECT_EQ(parsed["calls"], UINT64_MAX);
}

TEST(Backlog, ANoisyPlaceIsLimitedAndToldOfAndSilencesNoOther) {
  Backlog backlog;
  const auto admitted = [&](uint32_t line) {
    unsigned count = 0;
    for (int i = 0; i < 1000; ++i) count += backlog.admit({"file", line}, LogLevel::error, "again") ? 1 : 0;
    return count;
  };
  EXPECT_EQ(admitted(1), 100U);
  backlog.tick({});
  EXPECT_EQ(drain(backlog), std::vector<std::string>{"error: log lines suppressed count=900 first=again\n"});
  EXPECT_EQ(admitted(1), 10U);
  EXPECT_EQ(admitted(2), 100U);
  EXPECT_EQ(backlog.counters().values[static_cast<size_t>(Counter::log_lines_suppressed)], 900U + 990 + 900);
}

TEST(Backlog, WhatFindsNoRoomIsToldOfOnceThereIsRoom) {
  Backlog backlog;
  for (int i = 0; i < 2000; ++i) backlog.add({}, LogLevel::info, std::string(1000, 'x'), {});
  backlog.tick({});
  const size_t kept = drain(backlog).size();
  EXPECT_LT(kept * 1000, Backlog::max_bytes);
  backlog.tick({});
  EXPECT_EQ(drain(backlog), std::vector{"warning: log lines lost count=" + std::to_string(2000 - kept) + '\n'});
}

TEST(Backlog, TheAuditHasAReserve) {
  Backlog backlog;
  for (int i = 0; i < 2000; ++i) backlog.add({}, LogLevel::info, std::string(1000, 'x'), {});
  backlog.add({}, LogLevel::info, "audit", {}, true);
  EXPECT_EQ(drain(backlog).back(), "info: audit\n");
}

TEST(Log, ObeysItsLevelAndItsLimitExceptForTheAudit) {
  testing::internal::CaptureStderr();
  {
    const LogThread thread(LogLevel::error, LogFormat::text);
    log(LogLevel::warning, "hidden");
    for (int i = 0; i < 500; ++i) log_always("audited");
    set_log_level(LogLevel::debug);
    for (int i = 0; i < 5000; ++i) log(LogLevel::debug, "chatter");
  }
  set_log_level(LogLevel::info);
  const std::string text = testing::internal::GetCapturedStderr();
  const auto count = [&text](std::string_view part) {
    size_t found = 0;
    for (size_t at = 0; (at = text.find(part, at)) != text.npos; ++at) ++found;
    return found;
  };
  EXPECT_EQ(count("hidden"), 0U);
  EXPECT_EQ(count("info: audited\n"), 500U);
  EXPECT_EQ(count("debug: chatter\n") + log_counters().values[static_cast<size_t>(Counter::log_lines_suppressed)],
            5000U);
  EXPECT_GT(count("debug: log lines suppressed"), 0U);
}

}  // namespace
}  // namespace pcscf::daemon::logging
