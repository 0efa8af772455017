#include <algorithm>

#include "tests/rx/bench.hpp"

namespace pcscf::rx {
namespace {

using policy::Action;
using Routing = Bench;

const std::string at_b = "first-node.example B.example epc.example";

TEST_F(Routing, ASessionOpensByRealmAndGoesOnAtItsServer) {
  greet_both();
  send();
  const diameter::Message opening = take(0, command::aa);
  EXPECT_EQ(opening.avps.text(avp::session_id), "pcscf.example;1;2");
  EXPECT_EQ(opening.avps.text(avp::destination_realm), "example");
  EXPECT_FALSE(opening.avps.find(avp::destination_host));
  answer(0, opening);
  EXPECT_EQ(answers.at(0).reference, "pcscf.example a.example epc.example");

  send(call_request(Action::update, at_b));
  const diameter::Message update = take(1, command::aa);
  EXPECT_EQ(update.avps.text(avp::session_id), "first-node.example;1;2");
  EXPECT_EQ(update.avps.text(avp::origin_host), "pcscf.example");
  EXPECT_EQ(update.avps.text(avp::destination_host), "B.example");
  EXPECT_EQ(update.avps.text(avp::destination_realm), "epc.example");
  answer(1, update);
  EXPECT_EQ(answers.at(1).reference, "first-node.example b.example epc.example");
}

TEST_F(Routing, RequestsWaitForTheFirstConnectionOnly) {
  send();
  EXPECT_TRUE(answers.empty());
  drop(0);
  greet(1);
  answer(1, take(1, command::aa));
  drop(1);
  pass(250ms);
  send();
  EXPECT_EQ(answers.at(0).outcome, Outcome::granted);
  EXPECT_EQ(answers.at(1).outcome, Outcome::unreachable);
}

TEST_F(Routing, ARequestJustBeforeATakeoverWaitsForIt) {
  client.set_active(false, now);
  send();
  pass(1s);
  send();
  pass(settings.timeout - 1s);
  client.set_active(true, now);
  greet(0);
  answer(0, take(0, command::aa));
  EXPECT_EQ(answers.at(0).outcome, Outcome::unreachable);
  EXPECT_EQ(answers.at(1).outcome, Outcome::granted);
}

TEST_F(Routing, PendingRequestsFailOverWithTheTFlag) {
  greet_both();
  send();
  const diameter::Message first = take(0, command::aa);
  drop(0);
  const diameter::Message second = take(1, command::aa);
  EXPECT_EQ(first.header.flags, 0xc0);
  EXPECT_EQ(second.header.flags, 0xd0);
  EXPECT_EQ(second.header.end_to_end, first.header.end_to_end);
  drop(1);
  EXPECT_EQ(answers.at(0).outcome, Outcome::unanswered);
  EXPECT_EQ(count(Counter::rx_failovers), 1U);
  EXPECT_EQ(count(Counter::rx_requests_pending), 0U);
}

TEST_F(Routing, AHungPeerIsSetAsideSoonAfterATimeout) {
  greet_both();
  pass(1s);
  send();
  pass(settings.timeout);
  EXPECT_EQ(answers.at(0).outcome, Outcome::unanswered);
  const diameter::Message late = take(0, command::aa);
  take(0, command::device_watchdog);
  pass(1s);
  send();
  const diameter::Message moved = take(0, command::aa);
  pass(settings.timeout - 1s);
  EXPECT_TRUE(take(1, command::aa).header.has(Header::retransmitted));
  answer(0, late);
  answer(0, moved);
  EXPECT_EQ(count(Counter::rx_answer_unexpected), 2U);
  EXPECT_EQ(answers.size(), 1U);
}

TEST_F(Routing, AProtocolErrorSendsTheRequestToEachOtherPeerOnce) {
  greet_both();
  send();
  answer(0, take(0, command::aa), 3004);
  const diameter::Message second = take(1, command::aa);
  EXPECT_FALSE(second.header.has(Header::retransmitted));
  answer(1, second, 3002);
  EXPECT_EQ(answers.at(0).outcome, Outcome::unreachable);
  EXPECT_EQ(answers.at(0).reason, "3002 UNABLE_TO_DELIVER");
}

TEST_F(Routing, ASessionWhoseServerIsGoneIsOfferedToItsRealm) {
  greet(0);
  drop(1);
  for (const Action action : {Action::update, Action::close}) {
    const uint32_t code = command_of(call_request(action));
    send(call_request(action, at_b));
    const diameter::Message named = take(0, code);
    answer(0, named, 3002);
    const diameter::Message unnamed = take(0, code);
    EXPECT_FALSE(unnamed.avps.find(avp::destination_host));
    EXPECT_NE(unnamed.header.end_to_end, named.header.end_to_end);
    answer(0, unnamed, 5002);
  }
  EXPECT_EQ(answers.at(0).outcome, Outcome::unknown_session);
  EXPECT_EQ(answers.at(1).outcome, Outcome::unreachable);
}

TEST_F(Routing, TheCloseOfAnUnansweredOpenAsksEveryPeer) {
  greet_both();
  for (const uint32_t last : {2001U, 5002U}) {
    send(call_request(Action::close));
    answer(0, take(0, command::session_termination), 5002);
    answer(1, take(1, command::session_termination), last);
  }
  EXPECT_EQ(answers.at(0).outcome, Outcome::granted);
  EXPECT_EQ(answers.at(1).outcome, Outcome::unknown_session);
}

TEST_F(Routing, PendingRequestsAreLimited) {
  settings.max_pending = 2;
  greet(0);
  for (int i = 0; i < 3; ++i) send();
  EXPECT_EQ(links[0].written.size(), 2U);
  EXPECT_EQ(answers.at(0).outcome, Outcome::unreachable);
  EXPECT_EQ(count(Counter::rx_too_many_pending), 1U);
}

TEST_F(Routing, ALargeRequestLosesItsCodecsAndALargerOneIsRefused) {
  greet(0);
  policy::Request request = call_request();
  request.components = {{.number = 1, .codecs = {std::string(30'000, 'a'), std::string(30'000, 'a')}}};
  send(request);
  EXPECT_LT(links[0].written.at(0).size(), 1000U);
  request.icid.assign(max_request_size, 'a');
  send(request);
  EXPECT_EQ(answers.at(0).outcome, Outcome::refused);
  EXPECT_EQ(count(Counter::rx_request_too_large), 1U);
}

TEST_F(Routing, ANoticeIsAnsweredOnItsOwnConnectionOrNotAtAll) {
  greet_both();
  for (int i = 0; i < 3; ++i) feed(1, start_rar().text(avp::proxy_info, "kept").finish());
  notices.at(0).second(true);
  notices.at(1).second(false);
  const diameter::Message known = take(1, command::re_auth);
  EXPECT_EQ(known.avps.number(avp::result_code), 2001U);
  EXPECT_EQ(known.avps.text(avp::proxy_info), "kept");
  EXPECT_EQ(known.header.flags, Header::proxiable);
  EXPECT_EQ(take(1, command::re_auth).avps.number(avp::result_code), 5002U);
  drop(1);
  notices.at(2).second(true);
  EXPECT_TRUE(links[1].written.empty());
}

// Whatever the peers do, each request gets exactly one outcome.
TEST_F(Routing, EveryRequestEndsOnce) {
  Random dice(7);
  size_t sent = 0;
  for (int step = 0; step < 20'000; ++step) {
    const size_t peer = dice.below(2);
    const uint32_t roll = dice.below(100);
    if (links[peer].connecting) {
      greet(peer);
    } else if (roll < 25) {
      send(call_request(static_cast<Action>(dice.below(3)), roll < 12 ? at_b : ""));
      ++sent;
    } else if (roll < 27 && links[peer].connected) {
      drop(peer);
    } else if (roll < 35) {
      pass(Duration{dice.below(1500)});
    } else if (links[peer].connected && !links[peer].written.empty()) {
      constexpr uint32_t codes[] = {2001, 3002, 3002, 3004, 5002, 5012};
      answer(peer, take(peer, read_message(links[peer].written.front()).header.command), codes[dice.below(6)]);
    }
  }
  pass(settings.timeout);
  EXPECT_EQ(answers.size(), sent);
  for (uint8_t outcome = 0; outcome < 5; ++outcome)
    EXPECT_GT(std::ranges::count(answers, Outcome{outcome}, &policy::Answer::outcome), 0);
}

}  // namespace
}  // namespace pcscf::rx
