// The limits on one source, one UE, and all strangers together.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class Rationed : public Network {
 protected:
  void SetUp() override {
    node.settings.emergency.next_hops = {{endpoint("198.51.100.9", 5060)}};
    node.restart();
    attach(alice);
    node.wait(40s);
  }

  Phone newcomer(const std::string& address) {
    Phone phone{node, "new" + std::to_string(++newcomers_), address, "+15555550199"};
    phone.offer.client = static_cast<Port>(8000 + newcomers_);
    return phone;
  }
  std::string register_from(const std::string& address) {
    Phone phone = newcomer(address);
    return outcome_in_clear(phone, phone.first_register());
  }
  void challenge_at(const std::string& address) {
    Phone phone = newcomer(address);
    get_challenged(phone);
  }

  control::OverloadSettings& limits = node.settings.overload;

 private:
  unsigned newcomers_ = 0;
};

const std::string register_passes = "core:REGISTER / ";

TEST_F(Rationed, ClearTrafficFromOneAddressOr64) {
  limits.source_clear_per_second = 1;
  const std::string dropped = " / overload_dropped, limit_source_clear";
  EXPECT_EQ(register_from("192.0.2.10"), register_passes);
  EXPECT_EQ(register_from("192.0.2.10"), dropped);
  EXPECT_EQ(register_from("192.0.2.11"), register_passes);
  EXPECT_EQ(register_from("2001:db8:1::1"), register_passes);
  EXPECT_EQ(register_from("2001:db8:1::2"), dropped);
  EXPECT_EQ(register_from("2001:db8:1:1::1"), register_passes);
  // The phone whose address was used is not held to it.
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "core:MESSAGE / ");
}

TEST_F(Rationed, ClearTrafficOverallExceptForAnEmergency) {
  limits.clear_per_second = 1;
  EXPECT_EQ(register_from("192.0.2.30"), register_passes);
  EXPECT_EQ(register_from("192.0.2.31"), "ue:503 REGISTER / limit_clear");
  EXPECT_EQ(outcome_in_clear(bob, bob.first_register().with("Contact", "<sip:bob@192.0.2.20:7000;sos>")),
            register_passes);
}

TEST_F(Rationed, StrangersLeaveAQuarterOfTheTransactionsToThoseRegistered) {
  node.settings.limits.transactions = 8;
  for (int count = 0; count < 6; ++count) EXPECT_EQ(register_from("192.0.2.30"), register_passes);
  EXPECT_EQ(register_from("192.0.2.31"), "ue:503 REGISTER / limit_transactions");
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "core:MESSAGE / ");
}

TEST_F(Rationed, AStrangersPaddingIsNeitherUrgentNorKept) {
  const Sip plain = bob.first_register().with("Contact", "<sip:bob@192.0.2.20:7000;sos>");
  const Sip padded = plain.with("From", plain.get("From") + ";x=" + std::string(20'000, 'x'));
  limits.clear_per_second = 1;
  const uint64_t before = node[Counter::stored_text_bytes];
  bob.send_clear(padded);
  EXPECT_EQ(outcome_from_core(reply(core.take(), 403)), "ue:403 REGISTER / register_rejected_by_core");
  EXPECT_LT(node[Counter::stored_text_bytes], before + 1000);
  EXPECT_EQ(outcome_in_clear(
                bob, bob.first_register().with("Contact", plain.get("Contact")).with("From", padded.get("From"))),
            "ue:503 REGISTER / limit_clear");
}

TEST_F(Rationed, TemporarySetsOfOneSource) {
  limits.source_temporary_sets = 2;
  challenge_at("2001:db8:1::1");
  Phone second = newcomer("2001:db8:1::2");
  const Sip answer = get_challenged(second);
  EXPECT_EQ(register_from("2001:db8:1::3"), "ue:503 REGISTER / limit_source_temporary_sets");
  challenge_at("2001:db8:2::1");
  authenticate(second, answer);
  challenge_at("2001:db8:1::3");
}

TEST_F(Rationed, TemporarySetsOverallUntilAnOldOneGivesWay) {
  limits.temporary_sets = 2;
  challenge_at("192.0.2.30");
  node.wait(6s);
  const Sip answer = get_challenged(bob);
  EXPECT_EQ(register_from("192.0.2.32"), "ue:503 REGISTER / limit_temporary_sets");
  authenticate(alice, get_challenged_again(alice));
  node.wait(5s);
  challenge_at("192.0.2.32");
  EXPECT_EQ(outcome(), " / sa_challenge_displaced");
  authenticate(bob, answer);
}

TEST_F(Rationed, TemporarySetsAlsoWhenTheRegistersPassedTogether) {
  limits.temporary_sets = 1;
  Phone other = newcomer("192.0.2.30");
  other.send_clear(other.first_register());
  const Packet forwarded = core.take();
  get_challenged(bob);
  EXPECT_EQ(outcome_from_core(Core::challenge(forwarded)), "ue:503 REGISTER / limit_temporary_sets");
}

TEST_F(Rationed, TheMessagesOfOneUe) {
  attach(bob);
  node.wait(1s);
  limits.ue_messages_per_second = 1;
  core.send(reply(up(alice, alice.request("MESSAGE")), 200));
  node.traffic();
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "ue:503 MESSAGE / limit_ue_rate");
  EXPECT_EQ(outcome_of(bob, bob.request("MESSAGE")), "core:MESSAGE / ");
  Leg leg = Leg::of_caller(down(alice, Core::response(up(alice, alice.request("INVITE", "tel:112")), 200)));
  EXPECT_EQ(outcome_of(alice, alice.request("ACK", leg)), "core:ACK / ");
}

TEST_F(Rationed, TheTransactionsOfOneUe) {
  limits.ue_transactions = 2;
  Call call = call_from(alice);
  const Sip message = alice.request("MESSAGE");
  down(alice, reply(up(alice, message), 200));
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "ue:503 MESSAGE / limit_ue_transactions");
  EXPECT_EQ(outcome_of(alice, alice.refresh()), "ue:503 REGISTER / limit_ue_transactions");
  EXPECT_EQ(outcome_of(alice, cancel_of(alice.request("INVITE"))), "ue:481 CANCEL / sip_stray_cancel");
  EXPECT_EQ(node[Counter::server_transactions], 2U);
  EXPECT_EQ(outcome_of(alice, message), "ue:200 MESSAGE / ");
  down(alice, reply(up(alice, alice.request("BYE", call.ue)), 200));
  down(alice, reply(up(alice, alice.request("MESSAGE", "tel:112")), 200));
  node.wait(40s);
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "core:MESSAGE / ");
}

TEST_F(Rationed, RequestsToARemovedUeEndAtOnce) {
  down(alice, core.request("MESSAGE", alice));
  up(alice, alice.response(down(alice, core.request("INVITE", alice)), 180));
  control::Takeover moved = node.announced.back();
  ++moved.ue_key;
  node.hear(moved);
  EXPECT_EQ(outcome(), "core:430 INVITE, core:430 MESSAGE / ue_gone*2");
  EXPECT_EQ(node[Counter::client_transactions], 0U);
}

}  // namespace
}  // namespace pcscf::test
