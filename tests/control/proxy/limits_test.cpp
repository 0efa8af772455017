// Each limit refuses with a final response and a counter, leaks nothing, and gives way again.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class Limit : public Network {
 protected:
  void start_with(uint32_t control::Limits::* limit, uint32_t value) {
    node.settings.limits.*limit = value;
    node.restart();
    attach(alice);
    node.wait(40s);
  }
};

TEST_F(Limit, OnTransactions) {
  start_with(&control::Limits::transactions, 2);
  const Packet first = up(alice, alice.request("MESSAGE"));
  const Packet second = up(alice, alice.request("MESSAGE"));
  alice.send(alice.request("INVITE"));
  const Packet refusal = alice.take();
  EXPECT_EQ(refusal.status(), 503);
  EXPECT_GT(std::stoi(refusal.get("Retry-After")), 0);
  EXPECT_EQ(outcome_from_core(core.request("INVITE", alice)), "core:503 INVITE / limit_transactions*2");
  EXPECT_EQ(node[Counter::sessions], 0U);

  down(alice, reply(first, 200));
  down(alice, reply(second, 200));
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "ue:503 MESSAGE / limit_transactions");
  EXPECT_EQ(node[Counter::client_transactions], 0U);
  node.wait(32s);
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "core:MESSAGE / ");
}

TEST_F(Limit, OnTransactionsStillLetsACancelThrough) {
  start_with(&control::Limits::transactions, 2);
  const Sip invite = alice.request("INVITE");
  core.send(reply(up(alice, invite), 100));
  up(alice, alice.request("MESSAGE"));
  EXPECT_EQ(outcome_of(alice, cancel_of(invite)), "ue:200 CANCEL, core:CANCEL / ");
}

TEST_F(Limit, OnUes) {
  start_with(&control::Limits::ues, 1);
  bob.send_clear(bob.first_register());
  EXPECT_EQ(outcome_from_core(Core::challenge(core.take())), "ue:503 REGISTER / limit_ues");
  authenticate(alice, get_challenged_again(alice));
  EXPECT_EQ(node[Counter::ues], 1U);
}

TEST_F(Limit, OnSaSetsLeavesTheEstablishedOnesAlone) {
  start_with(&control::Limits::ues, 1);
  authenticate(alice, get_challenged_again(alice));
  get_challenged_again(alice);
  EXPECT_EQ(outcome_from_core(Core::challenge(up(alice, alice.refresh()))), "ue:503 REGISTER / limit_ues");
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "core:MESSAGE / ");
}

TEST_F(Limit, InTheFastPath) {
  node.fast_path_is_full = true;
  alice.send_clear(alice.first_register());
  EXPECT_EQ(outcome_from_core(Core::challenge(core.take())), "ue:503 REGISTER / limit_ues");
  EXPECT_EQ(node[Counter::ues], 0U);
}

TEST_F(Limit, OnRegistrationsPerUe) {
  start_with(&control::Limits::registrations_per_ue, 1);
  EXPECT_EQ(reregister(alice, 600).status(), 200);
  alice.address_of_record = "sip:work@home.example";
  EXPECT_EQ(reregister(alice, 600).status(), 503);
  EXPECT_EQ(node.refusals(), "limit_registrations");
  EXPECT_EQ(node[Counter::registrations], 1U);
}

TEST_F(Limit, OnDialogsAndOnSessionsPerUe) {
  for (const auto limit : {&control::Limits::sessions_per_ue, &control::Limits::dialogs}) {
    node.settings.limits.sessions_per_ue = 100;
    start_with(limit, 1);
    Call call = call_from(alice);
    EXPECT_EQ(outcome_of(alice, alice.request("SUBSCRIBE")), "ue:503 SUBSCRIBE / limit_sessions");
    EXPECT_EQ(outcome_from_core(core.request("SUBSCRIBE", alice)), "core:503 SUBSCRIBE / limit_sessions");
    node.wait(40s);
    down(alice, reply(up(alice, alice.request("BYE", call.ue)), 200));
    EXPECT_EQ(outcome_of(alice, alice.request("SUBSCRIBE")), "core:SUBSCRIBE / ");
  }
}

TEST_F(Limit, OnForksStillTakesTheAnswer) {
  attach(alice);
  const Packet invite = up(alice, alice.request("INVITE"));
  for (int fork = 0; fork < 40; ++fork) down(alice, Core::response(invite, 180, std::to_string(fork)));
  EXPECT_EQ(node.refusals(), "limit_sessions*8");
  Leg leg = Leg::of_caller(down(alice, Core::response(invite, 200)));
  EXPECT_EQ(outcome_of(alice, alice.request("ACK", leg)), "core:ACK / ");
}

TEST_F(Limit, OnStoredText) {
  start_with(&control::Limits::text_megabytes, 1);
  for (size_t size = 30'000; size > 0; size /= 2) {
    do {
      alice.send(alice.request("MESSAGE").with_body("text/plain", std::string(size, 'x')));
    } while (node.traffic() == "core:MESSAGE");
  }
  EXPECT_LE(node[Counter::stored_text_bytes], 1U << 20);
  alice.send(alice.request("INVITE"));
  core.send(core.request("INVITE", alice));
  bob.send_clear(bob.first_register());
  EXPECT_EQ(node.traffic(), "ue:503 INVITE, core:503 INVITE, ue:503 REGISTER");
  EXPECT_GT(node[Counter::limit_text], 0U);
  EXPECT_EQ(node[Counter::sessions], 0U);

  node.wait(70s);
  outcome();
  call_from(alice);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Limit, OnMessageSize) {
  attach(alice);
  const auto filled = [](const Sip& message, size_t size) {
    const Sip padded = message.plus("Subject", "");
    return padded.with("Subject", std::string(size - padded.text().size(), 'x'));
  };
  EXPECT_EQ(outcome_of(alice, filled(alice.request("MESSAGE"), max_message_size + 1)),
            "ue:513 MESSAGE / sip_malformed");
  EXPECT_EQ(outcome_of(alice, filled(alice.request("SUBSCRIBE").without("Security-Verify"), max_message_size)),
            "ue:513 SUBSCRIBE / sip_too_large");
  EXPECT_EQ(node[Counter::sessions], 0U);

  const Packet message =
      down(alice, core.request("MESSAGE", alice).with("P-Charging-Vector", "icid-value=" + std::string(200, '1')));
  EXPECT_EQ(outcome_of(alice, filled(reply(message, 200), max_message_size)), "core:500 MESSAGE / sip_too_large");
}

}  // namespace
}  // namespace pcscf::test
