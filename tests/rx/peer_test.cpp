#include "tests/rx/bench.hpp"

namespace pcscf::rx {
namespace {

using Peers = Bench;

TEST_F(Peers, ARelayIsAsGoodAsAPcrf) {
  greet(0);
  greet(1, 2001, {0xffffffff, 0});
  EXPECT_EQ(links[0].report, "up: a.example");
  EXPECT_EQ(links[1].report, "up: b.example");
  EXPECT_EQ(count(Counter::rx_peers_up), 2U);
}

TEST_F(Peers, AFailedCapabilitiesExchangeSaysWhy) {
  greet(0, 3010);
  greet(1, 2001, {16777238, tgpp});
  EXPECT_EQ(links[0].report, "down: it refused the CER with 3010 UNKNOWN_PEER");
  EXPECT_EQ(links[1].report, "down: it offers neither Rx nor to relay");
  pass(250ms);
  links[0].identity.host = "a\x1b[2J";
  greet(0);
  EXPECT_EQ(links[0].report, "down: its Origin-Host is no host name");
  links[1].connected = true;
  client.on_connected(1, {}, now);
  pass(settings.timeout);
  EXPECT_EQ(links[1].report, "down: it did not answer the CER");
  EXPECT_EQ(count(Counter::rx_connections_failed), 4U);
}

TEST_F(Peers, ThePauseBetweenAttemptsDoublesUpToTc) {
  for (const int pause : {250, 500, 1000, 2000, 4000, 8000, 16'000, 30'000, 30'000}) {
    drop(0);
    pass(Duration{pause} - 50ms);
    EXPECT_FALSE(links[0].connecting) << pause;
    pass(50ms);
    ASSERT_TRUE(links[0].connecting) << pause;
  }
}

TEST_F(Peers, SilenceBringsAWatchdogThenSuspicionThenTheEnd) {
  greet(0);
  pass(27'950ms);
  EXPECT_TRUE(links[0].written.empty());
  pass(4100ms);
  take(0, command::device_watchdog);
  pass(23s);
  EXPECT_EQ(links[0].report, "up: a.example");
  pass(10s);
  EXPECT_EQ(links[0].report, "down: it does not answer the watchdog");
  EXPECT_TRUE(links[0].connected);
  pass(32s);
  EXPECT_FALSE(links[0].connected);
  EXPECT_EQ(count(Counter::rx_watchdogs_sent), 1U);
  EXPECT_EQ(count(Counter::rx_connections_lost), 1U);
}

TEST_F(Peers, TrafficPutsOffTheWatchdog) {
  greet(0);
  for (int i = 0; i < 5; ++i) {
    pass(25s);
    feed(0, diameter::start_peer_request(command::device_watchdog, 5, 6, links[0].identity).finish());
    const diameter::Message dwa = take(0, command::device_watchdog);
    EXPECT_EQ(std::tuple(dwa.header.flags, dwa.header.hop_by_hop, dwa.avps.number(avp::result_code)),
              std::tuple(0, 5U, 2001U));
  }
  EXPECT_EQ(count(Counter::rx_watchdogs_sent), 0U);
}

TEST_F(Peers, ASuspectThatAnswersIsUsedAgain) {
  greet(0);
  pass(65s);
  answer(0, take(0, command::device_watchdog));
  EXPECT_EQ(links[0].report, "up: a.example");
}

TEST_F(Peers, OneThatFailedMustAnswerThreeWatchdogs) {
  greet(0);
  drop(0);
  pass(250ms);
  greet(0);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(count(Counter::rx_peers_up), 0U);
    answer(0, take(0, command::device_watchdog));
  }
  EXPECT_EQ(count(Counter::rx_peers_up), 1U);
}

TEST_F(Peers, ADisconnectIsAnsweredAndOnlyARebootInvitesUsBackSoon) {
  greet_both();
  for (const uint32_t cause : {0U, 1U}) {
    Writer dpr = diameter::start_peer_request(command::disconnect_peer, 5, 6, links[cause].identity);
    feed(cause, dpr.number(avp::disconnect_cause, cause).finish());
    EXPECT_EQ(take(cause, command::disconnect_peer).avps.number(avp::result_code), 2001U);
  }
  pass(250ms);
  EXPECT_TRUE(links[0].connecting);
  pass(29s);
  EXPECT_EQ(links[1].attempts, 1U);
  pass(1s);
  EXPECT_EQ(links[1].attempts, 2U);
  EXPECT_EQ(count(Counter::rx_connections_lost), 0U);
}

TEST_F(Peers, LeavingSaysGoodbyeAndStillTakesAnswers) {
  greet_both();
  send();
  client.set_active(false, now);
  answer(0, take(0, command::aa));
  EXPECT_EQ(answers.at(0).outcome, Outcome::granted);
  answer(0, take(0, command::disconnect_peer));
  EXPECT_FALSE(client.has_left());
  pass(1s);
  EXPECT_TRUE(client.has_left());
  pass(60s);
  EXPECT_EQ(links[0].attempts + links[1].attempts, 2U);
  client.set_active(true, now);
  greet(0);
  EXPECT_EQ(count(Counter::rx_peers_up), 1U);
}

TEST_F(Peers, MessagesMayArriveInAnyPieces) {
  greet(0);
  const std::string stream = start_rar().finish() + start_rar().finish();
  for (const char& byte : stream) feed(0, {&byte, 1});
  feed(0, stream);
  EXPECT_EQ(notices.size(), 4U);
}

TEST_F(Peers, WhatIsNotDiameterEndsTheConnection) {
  using namespace std::string_view_literals;
  for (const std::string_view start : {"\2\0\0\x14"sv, "\1\0\0\x10"sv, "\1\0\0\x15"sv, "\1\2\0\4"sv}) {
    greet(0);
    feed(0, start);
    EXPECT_FALSE(links[0].connected);
    while (!links[0].connecting) pass(50ms);
  }
  EXPECT_EQ(count(Counter::rx_stream_malformed), 4U);
}

}  // namespace
}  // namespace pcscf::rx
