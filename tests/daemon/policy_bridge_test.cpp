#include <gtest/gtest.h>

#include "daemon/policy/bridge.hpp"

namespace pcscf::daemon {
namespace {

using policy::SessionId;

bool no_notice(const policy::Notice& /*notice*/) {
  ADD_FAILURE();
  return false;
}

TEST(PolicyPort, TheReplyToANoticePrecedesTheRequestThatItCaused) {
  PolicyPort port;
  std::string order;
  const auto collect = [&] { return port.collect([&](const policy::Request&) { order += "request "; }); };
  port.post(policy::Notice{}, [&](bool known) { order += known ? "known " : "unknown "; });
  port.deliver({}, [&](const policy::Notice&) {
    port.ask({});
    EXPECT_FALSE(collect());
    return true;
  });
  collect();
  EXPECT_EQ(order, "known request ");
}

TEST(PolicyPort, WhatExceedsItsLimitsIsCountedAndNothingElseIsLost) {
  PolicyPort port;
  size_t replies = 0, requests = 0;
  for (size_t i = 0; i <= PolicyPort::max_requests; ++i) port.ask({.id = SessionId{i}});
  for (size_t i = 0; i <= PolicyPort::max_notices; ++i) port.post(policy::Notice{}, [&](bool) { ++replies; });
  std::vector<policy::Answer> answers;
  port.deliver([&](const policy::Answer& answer) { answers.push_back(answer); },
               [](const policy::Notice&) { return true; });
  port.collect([&](const policy::Request& request) { EXPECT_EQ(request.id, SessionId{requests++}); });
  ASSERT_EQ(answers.size(), 1U);
  EXPECT_EQ(answers[0].id, SessionId{PolicyPort::max_requests});
  EXPECT_EQ(answers[0].outcome, policy::Outcome::unreachable);
  EXPECT_EQ(requests, PolicyPort::max_requests);
  EXPECT_EQ(replies, PolicyPort::max_notices);
  EXPECT_EQ(port.counters().values[static_cast<size_t>(policy_port::Counter::policy_queue_full)], 1U);
  EXPECT_EQ(port.counters().values[static_cast<size_t>(policy_port::Counter::policy_notices_dropped)], 1U);
}

struct GrantingClient : PolicyClient {
  void send(policy::Request request, PolicyCallback done) override { done({.id = request.id}); }
};

TEST(PolicyBridge, EachRequestIsAnsweredInOrderByTheClientOfItsInterface) {
  PolicyBridge bridge(1, [](const NoticeHandler&) { return PolicyClients{std::make_unique<GrantingClient>(), {}}; });
  constexpr uint64_t total = 100'000;
  uint64_t asked = 0, answered = 0;
  for (const Time deadline = steady_now() + std::chrono::minutes{1}; answered < total && steady_now() < deadline;) {
    for (; asked < total && asked - answered < 5000; ++asked)
      bridge.port(0).ask({.id = SessionId{asked}, .interface = static_cast<policy::Interface>(asked % 2)});
    const auto check = [&](const policy::Answer& answer) {
      EXPECT_EQ(answer.outcome, answered % 2 == 0 ? policy::Outcome::granted : policy::Outcome::unreachable);
      EXPECT_EQ(answer.id, SessionId{answered++});
    };
    bridge.port(0).deliver(check, no_notice);
    std::this_thread::sleep_for(Duration{1});
  }
  EXPECT_EQ(answered, total);
}

TEST(PolicyBridge, ANoticeGoesToTheShardOfItsBucket) {
  NoticeHandler notify;
  PolicyBridge bridge(3, [&](const NoticeHandler& handler) {
    notify = handler;
    return PolicyClients{};
  });
  notify({.id = SessionId{0x1'05}}, [](bool) {});
  bridge.port(0).deliver({}, no_notice);
  bridge.port(1).deliver({}, no_notice);
  SessionId seen{};
  bridge.port(2).deliver({}, [&](const policy::Notice& notice) { return (seen = notice.id) != SessionId::none; });
  EXPECT_EQ(seen, SessionId{0x1'05});
}

}  // namespace
}  // namespace pcscf::daemon
