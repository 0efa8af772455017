// Registrations that the core turns down or does not answer.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class FailedRegistration : public Network {
 protected:
  void add_second_hop() { node.settings.next_hops.push_back({endpoint("198.51.100.5", 5070)}); }
};

TEST_F(FailedRegistration, ASilentHopIsLeftForTheNextAndAvoidedAfterwards_REG08) {
  add_second_hop();
  alice.send_clear(alice.first_register());
  const Packet first = core.take();
  node.wait(32s);
  const Packet second = node.take_all(Side::core).back();
  EXPECT_EQ(second.flow.remote.to_string(), "198.51.100.5:5070");
  EXPECT_NE(second.top("Via"), first.top("Via"));
  EXPECT_EQ(second.popped("Via").text(), first.popped("Via").text());
  EXPECT_EQ(outcome_from_core(Core::challenge(first)), " / sip_stray_response, core_timeout");

  const Packet answer = send_answer(alice, alice.answer(down(alice, Core::challenge(second))));
  EXPECT_EQ(answer.flow, second.flow);
  EXPECT_EQ(answer.get("Path"), first.get("Path"));
  EXPECT_EQ(node[Counter::register_failovers], 1U);
}

TEST_F(FailedRegistration, RedirectionAnd480TryTheNextHopThenGive504_REG08) {
  add_second_hop();
  for (const int status : {302, 480}) {
    alice.send_clear(alice.first_register());
    core.send(reply(core.take(), status));
    const Packet second = core.take();
    EXPECT_EQ(second.flow.remote.to_string(), "198.51.100.5:5070");
    EXPECT_EQ(outcome_from_core(reply(second, status)), "ue:504 REGISTER / register_no_next_hop");
  }
}

TEST_F(FailedRegistration, SilenceEverywhereGives504_REG08) {
  add_second_hop();
  alice.send_clear(alice.first_register());
  node.wait(64s);
  node.take_all(Side::core);
  EXPECT_EQ(outcome(), "ue:504 REGISTER / core_timeout*2, register_no_next_hop");
}

TEST_F(FailedRegistration, OtherFailuresArePassedOn) {
  add_second_hop();
  alice.send_clear(alice.first_register());
  EXPECT_EQ(outcome_from_core(reply(core.take(), 403)), "ue:403 REGISTER / register_rejected_by_core");
  alice.send_clear(alice.first_register());
  core.send(reply(core.take(), 503));
  EXPECT_EQ(outcome_from_core(reply(core.take(), 503)), "ue:500 REGISTER / register_rejected_by_core");
}

TEST_F(FailedRegistration, AWrongAnswerIsReportedOnTheNewSetAndOtherFailuresInClear_SA35) {
  EXPECT_EQ(down(alice, reply(send_answer(alice, get_challenged(alice)), 403)).flow.sa_set, alice.temporary.id);
  EXPECT_EQ(node[Counter::ues], 0U);
  EXPECT_EQ(down(alice, reply(send_answer(alice, get_challenged(alice)), 500)).flow, alice.clear_flow());
  EXPECT_EQ(node[Counter::ues], 0U);
}

TEST_F(FailedRegistration, AFailedReauthenticationIsReportedOnTheOldSetWhichStays_SA35) {
  attach(alice);
  for (const int status : {403, 500}) {
    EXPECT_EQ(down(alice, reply(send_answer(alice, get_challenged_again(alice)), status)).flow.sa_set, alice.sa.id);
    EXPECT_EQ(node.installed.size(), 1U);
    EXPECT_EQ(down(alice, core.request("MESSAGE", alice)).flow.sa_set, alice.sa.id);
  }
}

TEST_F(FailedRegistration, ResynchronisationDropsTheFirstSetAndUsesTheNewOffer_SA29_36_Lesson7) {
  get_challenged(alice);
  alice.renew_offer();
  const Sip request = alice.first_register();
  alice.send_clear(request.with("Authorization", request.get("Authorization") + ", auts=\"c3Fu\""));
  EXPECT_EQ(node.installed.size(), 0U);
  const Packet sent = core.take();
  EXPECT_TRUE(sent.get("Authorization").ends_with(R"(auts="c3Fu", integrity-protected="no")"));
  authenticate(alice, alice.answer(down(alice, Core::challenge(sent))));
  EXPECT_EQ(alice.sa.ue, alice.offer);
}

TEST_F(FailedRegistration, APhoneThatDistrustsTheNetworkLosesOnlyItsTemporarySet_SA36) {
  attach(alice);
  get_challenged_again(alice);
  const Sip request = alice.refresh();
  up(alice, request.with("Authorization", replaced(request.get("Authorization"), "nonce=\"\"", "nonce=\"bm9uY2U=\"")));
  EXPECT_FALSE(node.is_installed(alice.temporary.id));
  EXPECT_TRUE(node.is_installed(alice.sa.id));
}

TEST_F(FailedRegistration, EachChallengeReplacesTheTemporarySet_SA29_REG15) {
  const Packet answer = send_answer(alice, get_challenged(alice));
  const SaSetId first = alice.temporary.id;
  const Packet again = down(alice, Core::challenge(answer));
  EXPECT_EQ(again.flow.sa_set, first);
  EXPECT_FALSE(node.is_installed(first));
  authenticate(alice, alice.answer(again));
  EXPECT_EQ(node.installed.size(), 1U);
}

TEST_F(FailedRegistration, The200ForAReplacedSetEstablishesNothing_SA29) {
  const Packet answer = send_answer(alice, get_challenged(alice));
  get_challenged(alice);
  EXPECT_EQ(outcome_from_core(core.accept(answer, alice)), " / register_overtaken");
  EXPECT_EQ(node[Counter::registrations], 0U);
}

TEST_F(FailedRegistration, AClientPortHeldByAnotherIdentityIsRefused_SA26) {
  attach(alice);
  bob.address = alice.address;
  EXPECT_EQ(outcome_in_clear(bob, bob.first_register()), "ue:403 REGISTER / sa_port_in_use");
  bob.renew_offer();
  attach(bob);
  EXPECT_NE(bob.sa.local.client, alice.sa.local.client) << "their server ports are equal";

  node.settings.ipsec.own_port_reuse = false;
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register()), "ue:403 REGISTER / sa_port_in_use");
}

TEST_F(FailedRegistration, TwoIdentitiesCannotRaceForOneClientPort_SA26) {
  bob.address = alice.address;
  alice.send_clear(alice.first_register());
  bob.send_clear(bob.first_register());
  down(alice, Core::challenge(core.take()));
  EXPECT_EQ(outcome_from_core(Core::challenge(core.take())), "ue:403 REGISTER / sa_port_in_use");
  EXPECT_EQ(node[Counter::ues], 1U);
}

TEST_F(FailedRegistration, AnIdentityHasALimitOfSets_SA27) {
  node.settings.ipsec.max_sets_per_identity = 2;
  for (const std::string device : {"31", "32"}) {
    alice.address = ip("192.0.2." + device);
    alice.instance = device;
    attach(alice);
  }
  authenticate(alice, get_challenged_again(alice));
  alice.address = ip("192.0.2.33");
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register()), "ue:403 REGISTER / sa_too_many_sets");
}

}  // namespace
}  // namespace pcscf::test
