// How calls and subscriptions change and end (RFC 3261 12, RFC 6665, RFC 3515).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class Dialogs : public Registered {
 protected:
  void run_call_through_the_scscf(Phone& caller, Phone& callee) {
    const auto pass = [&](Phone& from, Phone& to, const Sip& request, bool initial = false) {
      return down(to, core.relay(up(from, request), initial ? &to : nullptr));
    };
    const auto pass_back = [&](Phone& from, Phone& to, const Sip& response) {
      return down(to, up(from, response).popped("Via"));
    };
    const Packet invite = pass(caller, callee, caller.request("INVITE", callee.address_of_record), true);
    EXPECT_EQ(uri_in(invite.get("P-Asserted-Identity")), caller.address_of_record);
    const Packet ok = pass_back(callee, caller, callee.response(invite, 200));
    EXPECT_EQ(uri_in(ok.get("P-Asserted-Identity")), callee.address_of_record);
    EXPECT_EQ(node[Counter::sessions], 2U);

    Leg calling = Leg::of_caller(ok);
    Leg called = Leg::of_callee(invite);
    for (const Leg* leg : {&calling, &called}) {
      ASSERT_EQ(leg->route.size(), 3U);
      EXPECT_EQ(leg->route[0], own_access_route);
      EXPECT_NE(leg->route[2].find("@198.51.100.1:5060;"), std::string::npos);
    }
    EXPECT_EQ(pass(caller, callee, caller.request("ACK", calling)).label(), "ACK");
    node.wait(1min);
    const Packet bye = pass(callee, caller, callee.request("BYE", called));
    EXPECT_EQ(pass_back(caller, callee, reply(bye, 200)).label(), "200 BYE");
    EXPECT_EQ(node[Counter::sessions], 0U);
    EXPECT_EQ(outcome(), " / ");
  }

  Packet notify(Leg& notifier, const std::string& state) {
    Packet arrived = down(alice, core.request("NOTIFY", notifier).plus("Subscription-State", state));
    EXPECT_EQ(up(alice, alice.response(arrived, 200)).label(), "200 NOTIFY");
    return arrived;
  }
};

TEST_F(Dialogs, OnePhoneCallsAnotherOnTheSameNode) { run_call_through_the_scscf(alice, bob); }

TEST_F(Dialogs, APhoneCallsItself) { run_call_through_the_scscf(alice, alice); }

TEST_F(Dialogs, ANewContactCountsOnlyOnceAccepted_MO13_15) {
  Call call = call_from(alice);
  const auto move_far_end = [&](int status) {
    const Sip invite = core.request("INVITE", call.far).with("Contact", "<sip:moved@203.0.113.10>");
    const Packet response = up(alice, alice.response(down(alice, invite), status));
    if (status >= 300) core.send(ack_of(invite, response));
    node.traffic();
  };
  move_far_end(488);
  EXPECT_EQ(up(alice, alice.request("INFO", call.ue)).uri(), far_contact);
  move_far_end(200);
  call.ue.target = "sip:moved@203.0.113.10";
  EXPECT_EQ(up(alice, alice.request("INFO", call.ue)).uri(), call.ue.target);

  const Packet invite = up(alice, alice.request("INVITE", call.ue));
  call.ue.target = "sip:again@203.0.113.11";
  down(alice, reply(invite, 200).plus("Contact", "<" + call.ue.target + ">"));
  const Packet ack = up(alice, alice.request("ACK", call.ue));
  EXPECT_EQ(ack.uri(), call.ue.target);
  EXPECT_EQ(ack.values("Route"), (Texts{scscf_route, far_route})) << "a refresh leaves the route set alone";
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Dialogs, The2xxHasTheLastWordOnTheRouteSet_MO13) {
  for (const bool with_scscf : {true, false}) {
    const Packet invite = up(alice, alice.request("INVITE"));
    down(alice, Core::response(invite, 183));
    const Sip ok =
        reply(invite.with("Record-Route", (with_scscf ? scscf_route + ", " : "") + invite.get("Record-Route")), 200);
    Leg leg = Leg::of_caller(down(alice, ok.plus("Contact", "<sip:198.51.100.9:5080>")));
    const Packet ack = up(alice, alice.request("ACK", leg));
    EXPECT_EQ(ack.get("Route"), with_scscf ? scscf_route : "");
    EXPECT_EQ(ack.flow.remote.to_string(), with_scscf ? "198.51.100.3:6060" : "198.51.100.9:5080");
  }
}

TEST_F(Dialogs, AFailedReinviteOrAChallengedByeLeavesTheCall) {
  Call call = call_from(alice);
  const Sip invite = alice.request("INVITE", call.ue);
  EXPECT_EQ(outcome_of(alice, ack_of(invite, down(alice, reply(up(alice, invite), 491)))), "core:ACK / ");
  down(alice, reply(up(alice, alice.request("BYE", call.ue)), 407));
  EXPECT_EQ(outcome_of(alice, alice.request("BYE", call.ue)), "core:BYE / ");
}

TEST_F(Dialogs, AnUnansweredByeEndsTheCallAndIsAnswered_Lesson13) {
  Call call = call_from(alice);
  alice.send(alice.request("BYE", call.ue));
  node.wait(32s);
  EXPECT_EQ(alice.take().label(), "504 BYE");
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Dialogs, CrossingByesAreBothAnswered) {
  Call call = call_to(alice);
  const Packet ours = up(alice, alice.request("BYE", call.ue));
  const Packet theirs = down(alice, core.request("BYE", call.far));
  EXPECT_EQ(outcome_of(alice, reply(theirs, 200)), "core:200 BYE / ");
  EXPECT_EQ(outcome_from_core(reply(ours, 481)), "ue:481 BYE / ");
}

TEST_F(Dialogs, AnIdleCallIsForgottenWithoutABye) {
  node.settings.timers.idle_call = 10min;
  Call call = call_from(alice);
  node.wait(9min);
  down(alice, reply(up(alice, alice.request("UPDATE", call.ue)), 200));
  node.wait(9min);
  EXPECT_EQ(node[Counter::sessions], 1U);
  node.wait(1min);
  EXPECT_EQ(node[Counter::sessions_expired], 1U);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Dialogs, ASubscriptionIsRefreshedAndEndedByItsNotify) {
  const Packet subscribe = up(alice, alice.request("SUBSCRIBE").plus("Event", "reg"));
  Leg subscriber = Leg::of_caller(down(alice, Core::response(subscribe, 200).plus("Expires", "600")));
  Leg notifier = Leg::of_callee(subscribe);
  EXPECT_EQ(notify(notifier, "active;expires=600").top("Record-Route"), own_access_route);
  node.wait(590s);
  down(alice, reply(up(alice, alice.request("SUBSCRIBE", subscriber)), 200).plus("Expires", "600"));
  node.wait(590s);
  notify(notifier, "terminated;reason=noresource");
  EXPECT_EQ(node[Counter::sessions], 0U);
  EXPECT_EQ(outcome_from_core(core.request("NOTIFY", notifier)), "core:481 NOTIFY / unknown_dialog");
}

TEST_F(Dialogs, ASubscriptionRunsOut) {
  down(alice, Core::response(up(alice, alice.request("SUBSCRIBE")), 200).plus("Expires", "60"));
  node.wait(60s);
  EXPECT_EQ(node[Counter::sessions], 1U);
  node.wait(32s);
  EXPECT_EQ(node[Counter::sessions_expired], 1U);
}

TEST_F(Dialogs, ANotifyThatComesFirstMakesTheDialogAndItsRouteSet) {
  const Packet subscribe = up(alice, alice.request("SUBSCRIBE"));
  Leg notifier = Leg::of_callee(subscribe);
  const Packet first = down(alice, core.request("NOTIFY", notifier)
                                       .plus("Record-Route", scscf_route)
                                       .plus("Subscription-State", "active;expires=900"));
  up(alice, alice.response(first, 200));
  down(alice, Core::response(subscribe, 200).plus("Expires", "60"));
  node.wait(800s);
  Leg subscriber = Leg::of_callee(first);
  EXPECT_EQ(up(alice, alice.request("SUBSCRIBE", subscriber)).get("Route"), scscf_route) << "RFC 6665 4.4.1";
}

TEST_F(Dialogs, ForksOfASubscriptionMayNotifyOnlyAtFirst) {
  const Packet subscribe = up(alice, alice.request("SUBSCRIBE"));
  down(alice, Core::response(subscribe, 200).plus("Expires", "600"));
  Leg early = Leg::of_callee(subscribe, "early");
  notify(early, "active;expires=600");
  EXPECT_EQ(node[Counter::dialogs], 2U);
  node.wait(33s);
  Leg late = Leg::of_callee(subscribe, "late");
  EXPECT_EQ(outcome_from_core(core.request("NOTIFY", late)), "core:481 NOTIFY / unknown_dialog");
}

TEST_F(Dialogs, APhoneMayBeTheNotifierAndNotifyFirst) {
  const Packet subscribe = down(alice, core.request("SUBSCRIBE", alice));
  Leg notifier = Leg::of_callee(subscribe);
  const Packet sent = up(alice, alice.request("NOTIFY", notifier).plus("Subscription-State", "active;expires=60"));
  EXPECT_EQ(sent.values("Route"), (Texts{scscf_route, far_route}));
  EXPECT_EQ(outcome_of(alice, alice.response(subscribe, 200).plus("Expires", "60")), "core:200 SUBSCRIBE / ");
  EXPECT_EQ(node[Counter::dialogs], 1U);
}

TEST_F(Dialogs, ATransfersSubscriptionOutlivesItsCall) {
  Call call = call_from(alice);
  down(alice, reply(up(alice, alice.request("REFER", call.ue).plus("Refer-To", "<sip:third@far.example>")), 202));
  notify(call.far, "active;expires=120");
  down(alice, reply(up(alice, alice.request("BYE", call.ue)), 200));
  node.wait(100s);
  notify(call.far, "terminated");
  node.wait(32s);
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Dialogs, AReferOutsideACallMakesADialogUnlessDeclined) {
  const Packet refer = up(alice, alice.request("REFER"));
  down(alice, Core::response(refer, 202));
  Leg notifier = Leg::of_callee(refer);
  notify(notifier, "active;expires=60");
  down(alice, Core::response(up(alice, alice.request("REFER")), 202).plus("Refer-Sub", "false"));
  EXPECT_EQ(node[Counter::sessions], 1U);
}

}  // namespace
}  // namespace pcscf::test
