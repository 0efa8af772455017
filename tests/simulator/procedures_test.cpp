#include <gtest/gtest.h>

#include "tests/simulator/network.hpp"

namespace pcscf::sim {
namespace {

using namespace std::chrono_literals;
using Counts = std::map<std::string, uint64_t>;

void expect_success(Network& network, std::initializer_list<Step> steps) {
  for (const Step step : steps) {
    const StepReport report = network.run(step);
    network.pass(1s);
    EXPECT_EQ(report.failures.counts(), Counts{}) << step_names[static_cast<size_t>(step)];
    EXPECT_EQ(report.succeeded, network.phones().count());
  }
  EXPECT_EQ(network.faults().counts(), Counts{});
}

void expect_whole_life(Network& network) {
  expect_success(network, {Step::register_, Step::call, Step::refresh, Step::cancel, Step::reauthenticate,
                           Step::message, Step::call});
  network.pass(3min);
  expect_success(network, {Step::deregister});
  network.pass(5min);
  EXPECT_TRUE(network.phones().idle());
  EXPECT_TRUE(network.core().idle());
  EXPECT_EQ(network.core().binding(0), nullptr);
  EXPECT_EQ(network.counter("ues"), 0U);
}

TEST(Procedures, PhonesRegisterCallEachOtherReauthenticateAndLeave) {
  Network network{NetworkSettings(3)};
  expect_whole_life(network);
  EXPECT_EQ(network.phones().tally().acknowledged, 6U);
  EXPECT_EQ(network.phones().tally().messages, 3U);
  EXPECT_EQ(network.phones().retransmissions() + network.core().retransmissions(), 0U);
  EXPECT_EQ(network.counter("register_authentications"), 6U);
}

TEST(Procedures, EveryMakeSubscribesAndIsNotifiedAsThePcscfIs_EVT01) {
  NetworkSettings settings(7);
  settings.phones.profiles = vendor_profiles();
  settings.core.qop = true;
  Network network(settings);
  expect_whole_life(network);
  // Of the registration, the refresh, the re-authentication and the deregistration.
  EXPECT_EQ(network.phones().notifications(), 4 * 7U);
  EXPECT_EQ(network.counter("reg_event_notifications"), 4 * 7U);
  EXPECT_EQ(network.counter("reg_event_failures") + network.counter("reg_event_unusable"), 0U);
  EXPECT_EQ(network.phones().tally().acknowledged, 2 * 7U);
}

TEST(Procedures, TheCoreAnswersNumbersThatAreNoPhone) {
  NetworkSettings settings(2);
  settings.pace.callee = "tel:+15555550100";
  settings.core.qop = true;
  Network network(settings);
  expect_whole_life(network);
  EXPECT_EQ(network.core().tally().acknowledged, 4U);
  EXPECT_EQ(network.phones().tally().answered, 0U);
}

TEST(Procedures, EverythingSurvivesLossDuplicationAndReordering) {
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    NetworkSettings settings(100);
    settings.seed = seed;
    settings.loss_percent = 3;
    settings.duplicate_percent = 3;
    settings.max_delay_ms = 80;
    if (seed % 2 == 0) settings.pace.callee = "tel:+15555550100";
    Network network(settings);
    expect_whole_life(network);
    EXPECT_GT(network.phones().retransmissions(), 0U);
    EXPECT_EQ(network.phones().tally().messages + network.core().tally().messages, 100U);
  }
}

TEST(Procedures, AUsimThatIsAheadResynchronises_SA36) {
  NetworkSettings settings(2);
  settings.phones.sqn = 1'000'000;
  Network network(settings);
  expect_success(network, {Step::register_, Step::call});
  EXPECT_EQ(network.counter("register_challenges"), 4U);
  EXPECT_GT(network.phones().phone(0).sqn, 1'000'000U);
}

TEST(Procedures, PhonesRefreshByThemselves) {
  NetworkSettings settings(2);
  settings.phones.expires = 60;
  Network network(settings);
  expect_success(network, {Step::register_});
  network.pass(5min);
  expect_success(network, {Step::call});
}

TEST(Procedures, AFailureSaysWhy) {
  const auto failures = [](auto change, Step last = Step::register_) {
    NetworkSettings settings(1);
    change(settings);
    Network network(settings);
    const StepReport first = network.run(Step::register_);
    const Counts counts = (last == Step::register_ ? first : network.run(last)).failures.counts();
    return counts.empty() ? "" : counts.begin()->first;
  };
  EXPECT_EQ(failures([](auto& s) { s.phones.subscribers.keys.k[0] ^= 1; }),
            "the network's AUTN is not genuine: K or OPc differ");
  EXPECT_EQ(failures([](auto& s) { ++s.phones.subscribers.first_imsi; }), "REGISTER got 403 Unknown Subscriber");
  EXPECT_EQ(failures([](auto& s) { s.loss_percent = 100; }), "no response to the clear REGISTER");
  EXPECT_EQ(failures([](auto& s) { s.loss_percent = 100; }, Step::refresh), "the phone is not registered");
  const auto to_absent_subscriber = [](auto& s) {
    s.core.subscribers.count = 2;
    s.pace.callee = "tel:+15550000002";
  };
  EXPECT_EQ(failures(to_absent_subscriber, Step::call), "INVITE got 480 Temporarily Unavailable");
}

/// Everything that the simulator complains of when the P-CSCF's messages are changed by `tamper`.
std::string complaints(const std::function<void(Flow&, std::string&)>& tamper) {
  NetworkSettings settings(2);
  settings.tamper = tamper;
  Network network(settings);
  std::string all;
  for (const Step step : {Step::register_, Step::call}) {
    const StepReport report = network.run(step);
    for (const auto& [reason, count] : report.failures.counts()) all += reason + "\n";
  }
  for (const auto& [reason, count] : network.faults().counts()) all += reason + "\n";
  return all;
}

TEST(Verification, EachMistakeInAMessageIsNoticed) {
  struct Mistake {
    Side towards;
    std::string start, right, wrong, complaint;
  };
  const std::string end = "\r\nContent-Length";
  const Mistake mistakes[] = {
      {Side::access, "SIP/2.0 401", "AKAv1-MD5", "AKAv1-MD5, ck=\"00\"", "ck or ik reached a phone"},
      {Side::access, "SIP/2.0 401", "Security-Server", "X", "no Security-Server"},
      {Side::access, "SIP/2.0 183", end, "\r\nP-Charging-Vector: icid-value=1" + end, "P-Charging-Vector reached"},
      {Side::access, "INVITE", end, "\r\nP-Charging-Function-Addresses: ccf=a" + end, "Addresses reached a phone"},
      {Side::access, "SIP/2.0 180", end, "\r\nVia: SIP/2.0/UDP a" + end, "more than its own Via"},
      {Side::access, "INVITE", "SIP/2.0/TCP", "SIP/2.0/UDP", "Via names another transport"},
      {Side::access, "SIP/2.0 183", ":6100", ":5060", "Record-Route does not name"},
      {Side::access, "BYE", "192.0.2.1:6100;", "192.0.2.1:5100;", "Via does not name"},
      {Side::core, "REGISTER", "\r\nPath:", "\r\nX:", "REGISTER has no Path"},
      {Side::core, "REGISTER", "\"no\"", "\"yes\"", "a first REGISTER was marked integrity-protected"},
      {Side::core, "REGISTER", "\"yes\"", "\"no\"", "challenged again and again"},
      {Side::core, "REGISTER", "MD5, response=\"", "MD5, response=\"0", "403 Wrong Response"},
      {Side::core, "REGISTER", end, "\r\nSecurity-Verify: tls" + end, "Security-Verify reached the core"},
      {Side::core, "INVITE", "Asserted-Identity: <sip:+15550000001", "Asserted-Identity: <sip:+15550000002",
       "is not the caller's"},
      {Side::core, "INVITE", "1@100.64.0.1:", "1@100.64.0.9:", "registered from another address"},
      {Side::core, "INVITE", "P-Asserted-Identity", "X", "no subscriber's P-Asserted-Identity"},
      {Side::core, "INVITE", "orig-ioi", "x", "no P-Charging-Vector with icid-value and orig-ioi"},
      {Side::core, "INVITE", "<sip:orig@", "<sip:other@", "did not follow the Service-Route"},
      {Side::core, "BYE", "P-Charging-Vector", "X", "in a dialog has no P-Charging-Vector"},
      {Side::core, "SIP/2.0 183", "P-Asserted-Identity", "X", "does not assert the identity that was called"},
  };
  EXPECT_EQ(complaints({}), "");
  for (const Mistake& mistake : mistakes) {
    const std::string said = complaints([&](const Flow& flow, std::string& text) {
      const size_t at = text.find(mistake.right);
      if (flow.side != mistake.towards || !text.starts_with(mistake.start) || at == std::string::npos) return;
      text.replace(at, mistake.right.size(), mistake.wrong);
    });
    EXPECT_NE(said.find(mistake.complaint), std::string::npos) << mistake.complaint << " is not among:\n" << said;
  }
}

TEST(Verification, TheWrongProtectionOrPortsAreNoticed_SA03_REG15) {
  const auto said = [](const std::string& start, auto change) {
    return complaints([&](Flow& flow, const std::string& text) {
      if (flow.sa_set && text.starts_with(start)) change(flow);
    });
  };
  const auto in_clear = [](Flow& flow) { flow.sa_set = {}; };
  EXPECT_NE(said("INVITE", in_clear).find("came in clear"), std::string::npos);
  EXPECT_NE(said("SIP/2.0 200", in_clear).find("not protected as the request was"), std::string::npos);
  EXPECT_NE(said("SIP/2.0 200", [](Flow& flow) { flow.local.port = Port{6100}; }).find("client port to the phone's"),
            std::string::npos);
}

}  // namespace
}  // namespace pcscf::sim
