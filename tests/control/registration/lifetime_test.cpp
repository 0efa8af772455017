// A registration's life: refresh, re-authentication, moves and its end (TS 24.229 5.2.2.2 and 5.2.5.1).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class Lifetime : public Network {
 protected:
  /// The set that a request from the core leaves on.
  SaSetId set_in_use(const Phone& phone, const SaSetSpec& answer_on) {
    const Packet message = down(phone, core.request("MESSAGE", phone));
    phone.send_on(answer_on, reply(message, 200));
    core.take();
    return message.flow.sa_set;
  }

  void expect_removal_after(Duration time, SaSetId set) {
    node.wait(time - 100ms);
    EXPECT_TRUE(node.is_installed(set));
    node.wait(100ms);
    EXPECT_FALSE(node.is_installed(set));
  }
};

TEST_F(Lifetime, TheSasOutliveTheRegistrationBy30Seconds_SA30_Lesson13) {
  attach(alice, 600);
  node.wait(600s - 100ms);
  EXPECT_EQ(node[Counter::registrations], 1U);
  EXPECT_EQ(outcome(), " / ") << "an idle phone is sent nothing";
  node.wait(100ms);
  EXPECT_EQ(node[Counter::register_expired], 1U);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice)), "core:430 MESSAGE / flow_gone");
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "ue:403 MESSAGE / unregistered_source");
  expect_removal_after(30s, alice.sa.id);
}

TEST_F(Lifetime, ARefreshWithoutAChallengeExtendsThePresentSas_REG04_09_12_SA30_Lesson8) {
  attach(alice, 600);
  node.wait(500s);
  const Packet sent = up(alice, alice.refresh());
  EXPECT_TRUE(sent.get("Authorization").ends_with("integrity-protected=\"yes\""));
  EXPECT_EQ(sent.get("Path"), alice.path);
  EXPECT_FALSE(sent.has("Security-Client") || sent.has("Security-Verify"));
  EXPECT_EQ(down(alice, core.accept(sent, alice, 600)).flow.sa_set, alice.sa.id);
  EXPECT_EQ(node.installed.size(), 1U);
  expect_removal_after(630s, alice.sa.id);
}

TEST_F(Lifetime, AShortRegistrationDoesNotShortenTheSas_SA30) {
  attach(alice, 600);
  alice.address_of_record = "sip:work@home.example";
  reregister(alice, 60);
  expect_removal_after(630s, alice.sa.id);
}

TEST_F(Lifetime, ARefreshNeedsACompleteOffer_REG12) {
  attach(alice);
  EXPECT_EQ(outcome_of(alice, alice.refresh().without("Security-Client")), "ue:494 REGISTER / sec_agree_missing");
  EXPECT_EQ(outcome_of(alice, alice.refresh().with("Security-Client", "ipsec-3gpp;alg=hmac-md5-96")),
            "ue:494 REGISTER / sec_agree_no_common_algorithm");
}

TEST_F(Lifetime, ARefreshReplacesRouteAndIdentities_REG23) {
  attach(alice);
  down(alice, core.accept(up(alice, alice.refresh()), alice)
                  .with("Service-Route", "<sip:198.51.100.7;lr>")
                  .plus("Service-Route", "<sip:orig@s2.home.example;lr>")
                  .with("P-Associated-URI", "\"Doe, A.\" <tel:+15555550199>"));
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "ue:400 MESSAGE / foreign_route");
  alice.service_route = "<sip:198.51.100.7;lr>, <sip:orig@s2.home.example;lr>";
  const Packet sent = up(alice, alice.request("MESSAGE").plus("P-Preferred-Identity", "<sip:alice@home.example>"));
  EXPECT_EQ(sent.flow.remote.to_string(), "198.51.100.7:5060");
  EXPECT_EQ(sent.get("Route"), alice.service_route);
  EXPECT_EQ(sent.get("P-Asserted-Identity"), "\"Doe, A.\" <tel:+15555550199>");
}

TEST_F(Lifetime, OnlyOurOwnContactsTimeCounts_REG23) {
  const Packet sent = send_answer(alice, get_challenged(alice));
  finish(alice, sent,
         core.accept(sent, alice)
             .with("Contact", "<sip:alice@192.0.2.99:7000>;expires=9000, <" + alice.contact() + ";transport=udp>")
             .plus("Expires", "100"));
  expect_removal_after(130s, alice.sa.id);
}

TEST_F(Lifetime, AFetchChangesNothing_REG04) {
  attach(alice, 600);
  const Packet sent = up(alice, alice.refresh().without("Contact").without("Expires"));
  EXPECT_EQ(sent.get("Path"), alice.path);
  EXPECT_EQ(down(alice, reply(sent, 200)).status(), 200);
  EXPECT_EQ(node[Counter::registrations], 1U);
  expect_removal_after(630s, alice.sa.id);
}

TEST_F(Lifetime, DeregistrationKeepsTheSasUntilItsTransactionEnds_EVT07_08) {
  attach(alice);
  const Sip request = alice.refresh().with("Expires", "0");
  const Packet sent = up(alice, request);
  EXPECT_EQ(sent.get("Path"), alice.path);
  down(alice, core.accept(sent, alice, 0));
  EXPECT_EQ(node[Counter::registrations], 0U);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice)), "core:430 MESSAGE / flow_gone");
  node.wait(31s);
  EXPECT_EQ(outcome_of(alice, request), "ue:200 REGISTER / ");
  expect_removal_after(1s, alice.sa.id);
}

TEST_F(Lifetime, AStarAnOmittedContactOrAnImplicitIdentityDeregistersToo_EVT07) {
  attach(alice);
  down(alice, reply(up(alice, alice.refresh().with("Contact", "*").with("Expires", "0")), 200));
  attach(alice);
  down(alice, reply(up(alice, alice.refresh().with("To", "<tel:+15555550101>").with("Expires", "0")), 200)
                  .plus("Contact", "<sip:alice@192.0.2.99>;expires=500"));
  EXPECT_EQ(node[Counter::register_deregistrations], 2U);
  EXPECT_EQ(node[Counter::registrations], 0U);
}

TEST_F(Lifetime, RemovingAnEarlierContactKeepsThePresentOne_EVT07) {
  attach(alice);
  down(alice, reply(up(alice, alice.refresh().with("Contact", "<sip:alice@192.0.2.99>;expires=0")), 200)
                  .plus("Contact", "<" + alice.contact() + ">;expires=500"));
  EXPECT_EQ(node[Counter::registrations], 1U);
}

TEST_F(Lifetime, NotifiesAroundADeregistrationLeaveProtected_Lesson10) {
  attach(alice);
  const Packet subscribe = up(alice, alice.request("SUBSCRIBE"));
  down(alice, Core::response(subscribe, 200).plus("Expires", "3600"));
  Leg notifier = Leg::of_callee(subscribe);
  const Packet sent = up(alice, alice.refresh().with("Expires", "0"));
  const auto notify = [&](const char* state) {
    const Packet arrived = down(alice, core.request("NOTIFY", notifier).plus("Subscription-State", state));
    EXPECT_EQ(arrived.flow.sa_set, alice.sa.id);
    EXPECT_EQ(up(alice, reply(arrived, 200)).label(), "200 NOTIFY");
  };
  notify("active;expires=100");
  EXPECT_EQ(down(alice, core.accept(sent, alice, 0)).flow.sa_set, alice.sa.id);
  notify("terminated");
}

TEST_F(Lifetime, SeveralIdentitiesShareTheSasAndEndSeparately_REG04_23_EVT07) {
  attach(alice);
  Phone work = alice;
  work.address_of_record = "sip:work@home.example";
  work.tel = "+15555550177";
  work.service_route = core.service_route = "<sip:orig@198.51.100.8;lr>";
  const Packet sent = up(work, work.refresh());
  work.path = down(work, core.accept(sent, work)).get("Path");
  EXPECT_NE(work.path, alice.path);
  const Packet message = up(work, work.request("MESSAGE").plus("P-Preferred-Identity", "<tel:+15555550177>"));
  EXPECT_EQ(message.get("P-Asserted-Identity"), "<tel:+15555550177>");
  EXPECT_EQ(message.flow.remote.to_string(), "198.51.100.8:5060");
  down(work, reply(message, 200));

  reregister(work, 0);
  node.wait(200s);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", work)), "core:430 MESSAGE / flow_gone");
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice)), "ue:MESSAGE / ");
}

TEST_F(Lifetime, ReauthenticationSwitchesAtThePhonesNextMessage_SA06_29_32_33_34) {
  attach(alice);
  Call call = call_from(alice);
  const Association old = alice.sa;
  const Packet pending = up(alice, alice.request("MESSAGE"));
  const Packet challenge = down(alice, Core::challenge(up(alice, alice.refresh())));
  EXPECT_EQ(challenge.flow.sa_set, old.id);
  const Sip answer = alice.answer(challenge);
  EXPECT_EQ(set_in_use(alice, old), old.id);
  EXPECT_EQ(authenticate(alice, answer).flow.sa_set, alice.temporary.id);
  EXPECT_EQ(alice.sa.local.server, old.local.server);
  EXPECT_NE(alice.sa.local.client, old.local.client);

  EXPECT_EQ(set_in_use(alice, old), old.id);
  EXPECT_EQ(set_in_use(alice, alice.sa), old.id);
  EXPECT_EQ(set_in_use(alice, old), alice.sa.id);
  EXPECT_EQ(down(alice, reply(pending, 200)).flow.sa_set, alice.sa.id);
  expect_removal_after(32s, old.id);
  EXPECT_EQ(outcome_of(alice, alice.request("BYE", call.ue)), "core:BYE / ");
}

TEST_F(Lifetime, ASilentPhoneIsSwitchedBeforeTheOldSetEnds_SA33) {
  attach(alice, 600);
  const Association old = alice.sa;
  authenticate(alice, get_challenged_again(alice), 3600);
  node.wait(630s - 32s - 100ms);
  EXPECT_EQ(set_in_use(alice, old), old.id);
  node.wait(200ms);
  EXPECT_EQ(set_in_use(alice, old), alice.sa.id);
  expect_removal_after(32s - 100ms, old.id);
}

TEST_F(Lifetime, ARegisterOnTheOldSetIsNotMarkedProtectedAndKeepsThatSet_REG09_SA32) {
  attach(alice);
  const Association oldest = alice.sa;
  authenticate(alice, get_challenged_again(alice));
  const Association unused = std::exchange(alice.sa, oldest);
  const Packet sent = up(alice, alice.refresh());
  EXPECT_TRUE(sent.get("Authorization").ends_with("integrity-protected=\"no\""));
  authenticate(alice, alice.answer(down(alice, Core::challenge(sent))));
  EXPECT_FALSE(node.is_installed(unused.id));
  EXPECT_EQ(set_in_use(alice, oldest), oldest.id);
}

TEST_F(Lifetime, StartingAgainInClearReplacesTheOldSetsOnlyOnSuccess_SA29_31) {
  attach(alice);
  Call call = call_from(alice);
  const Association old = alice.sa;
  const Sip answer = get_challenged(alice);
  EXPECT_EQ(set_in_use(alice, old), old.id);
  authenticate(alice, answer);
  EXPECT_FALSE(node.is_installed(old.id));
  EXPECT_EQ(down(alice, core.request("BYE", call.far)).flow.sa_set, alice.sa.id);
}

TEST_F(Lifetime, ANewAddressTakesOverOnlyOnceItHasAuthenticated_Lesson9) {
  attach(alice);
  Call call = call_from(alice);
  const Phone before = alice;
  alice.address = ip("2001:db8:a::77");
  const Sip answer = get_challenged(alice);
  EXPECT_EQ(set_in_use(before, before.sa), before.sa.id);
  authenticate(alice, answer);
  EXPECT_FALSE(node.is_installed(before.sa.id));
  EXPECT_EQ(node[Counter::register_moved], 1U);
  EXPECT_EQ(node[Counter::sessions], 0U);

  bob.address = before.address;
  attach(bob);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", before)), "core:430 MESSAGE / flow_gone");
  EXPECT_EQ(outcome_from_core(core.request("BYE", call.far)), "core:430 BYE / flow_gone");
}

TEST_F(Lifetime, NothingMoreIsSentToAPhoneThatHasMoved_Lessons9And10) {
  attach(alice);
  const Sip invite = core.request("INVITE", alice);
  down(alice, invite);
  const Packet pending = up(alice, alice.request("MESSAGE"));
  alice.address = ip("192.0.2.77");
  attach(alice);
  const Packet gone = core.take();
  EXPECT_EQ(gone.label(), "430 INVITE");
  core.send(ack_of(invite, gone));
  EXPECT_EQ(outcome_from_core(reply(pending, 200)), " / sa_set_gone, ue_gone");
  node.wait(32s);
  EXPECT_EQ(node.traffic(), "");
}

TEST_F(Lifetime, AnotherDeviceOfTheSameIdentityIsLeftAlone) {
  attach(alice);
  alice.address = ip("192.0.2.77");
  alice.instance = "\"<urn:example:tablet>\"";
  attach(alice);
  EXPECT_EQ(node[Counter::ues], 2U);
}

TEST_F(Lifetime, ATakeoverReachesOtherShards_Lesson9) {
  attach(alice);
  attach(bob);
  const SaSetId old = alice.sa.id;
  Node other(1);
  core.node = alice.node = &other;
  alice.address = ip("192.0.2.77");
  const Sip answer = get_challenged(alice);
  EXPECT_EQ(other.announced.size(), 0U);
  authenticate(alice, answer);
  ASSERT_EQ(other.announced.size(), 1U);
  node.hear(other.announced[0]);
  EXPECT_FALSE(node.is_installed(old));
  EXPECT_TRUE(node.is_installed(bob.sa.id));
  EXPECT_EQ(other[Counter::registrations], 1U);
}

}  // namespace
}  // namespace pcscf::test
