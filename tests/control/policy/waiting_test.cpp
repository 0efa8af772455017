// Messages that wait for the server, and a server that is slow or down.
#include "tests/control/policy/authorized.hpp"

namespace pcscf::test {
namespace {

using Waiting = Authorized;

TEST_F(Waiting, LaterMessagesKeepTheirOrderAndRepeatsAreAbsorbed) {
  const Packet invite = invite_from_alice();
  Leg far = Leg::of_callee(invite);
  const Sip progress = with_peer_sdp(Core::response(invite, 183));
  for (const Sip& message : {progress, progress, Core::response(invite, 180), Core::response(invite, 200)})
    core.send(message);
  core.send(core.request("INFO", far));
  node.wait(1900ms);
  EXPECT_EQ(outcome(), " / ");
  grant();
  EXPECT_EQ(outcome(), "ue:183 INVITE, ue:180 INVITE, ue:200 INVITE, ue:INFO / ");
}

TEST_F(Waiting, OneRequestIsInFlightAndEachAnswerWaitsForItsOwn_RX22) {
  const Packet invite = invite_from_alice();
  core.send(with_peer_sdp(Core::response(invite, 183, "first")));
  core.send(with_peer_sdp(Core::response(invite, 183, "second"), model::peer_audio, "203.0.113.77"));
  grant();
  EXPECT_EQ(node.traffic(), "ue:183 INVITE");
  EXPECT_EQ(grant().components, Components{model::forked_audio()});
  EXPECT_EQ(node.traffic(), "ue:183 INVITE");
}

TEST_F(Waiting, AnotherCallOfTheSamePhoneDoesNotWait) {
  core.send(with_peer_sdp(Core::response(invite_from_alice(), 183)));
  call_to(alice);
  EXPECT_EQ(node.traffic(), "");
}

TEST_F(Waiting, ACancelGoesAtOnceAndTheSessionIsClosedOnceItIsOpen) {
  const Sip sent = with_ue_sdp(alice.request("INVITE"));
  const Packet invite = up(alice, sent);
  core.send(with_peer_sdp(Core::response(invite, 183)));
  EXPECT_EQ(outcome_of(alice, cancel_of(sent)), "ue:200 CANCEL, core:CANCEL / ");
  EXPECT_EQ(outcome_from_core(reply(invite, 487)), "ue:183 INVITE, ue:487 INVITE, core:ACK / ");
  EXPECT_EQ(grant().action, Action::open);
  expect_closed();
}

TEST_F(Waiting, AByeOvertakesOnlyWhatTheOtherEndSent) {
  Call call = authorized_call();
  change(call, model::ue_audio, model::peer_audio);
  EXPECT_EQ(outcome_from_core(core.request("BYE", call.far)), " / ");
  grant();
  EXPECT_EQ(node.traffic(), "ue:200 UPDATE, ue:BYE");
  expect_closed();

  call = authorized_call();
  change(call, model::ue_audio, model::peer_audio);
  EXPECT_EQ(outcome_of(alice, alice.request("BYE", call.ue)), "core:BYE / ");
  node.wait(100ms);
  EXPECT_EQ(node.traffic(), "ue:200 UPDATE");
  grant();
  expect_closed();
}

TEST_F(Waiting, AReinviteBehindAnAckGetsIts100AndCanBeCancelled) {
  Leg leg = Leg::of_caller(down(alice, with_peer_sdp(Core::response(up(alice, alice.request("INVITE")), 200))));
  alice.send(with_ue_sdp(alice.request("ACK", leg)));
  const Sip reinvite = alice.request("INVITE", leg);
  EXPECT_EQ(outcome_of(alice, reinvite), "ue:100 INVITE / ");
  EXPECT_EQ(outcome_of(alice, cancel_of(reinvite)), " / ");
  grant();
  EXPECT_EQ(outcome(), "core:ACK, ue:100 INVITE, core:INVITE, ue:200 CANCEL / ");
}

TEST_F(Waiting, TooManyMessagesEndTheWaitAndNoneIsLost) {
  Call call = authorized_call();
  change(call, model::ue_audio, model::peer_audio);
  for (int i = 0; i < 16; ++i) core.send(core.request("INFO", call.far));
  EXPECT_EQ(node.take_all(Side::access).size(), 17U);
}

TEST_F(Waiting, ByDefaultACallGoesOnWithoutASlowServerAndALateRefusalStillEndsIt) {
  core.send(with_peer_sdp(Core::response(invite_from_alice(), 200)));
  node.wait(2s);
  Leg leg = Leg::of_caller(alice.take());
  decide(Outcome::refused);
  EXPECT_EQ(outcome(), " / policy_server_refusals, policy_waits_expired, policy_refused");
  EXPECT_EQ(outcome_of(alice, alice.request("ACK", leg)), "core:ACK, core:BYE, ue:BYE / ");
  EXPECT_TRUE(nothing_asked());
}

TEST_F(Waiting, ACallThatWentOnGetsItsBearerWhenTheServerReturns) {
  core.send(with_peer_sdp(Core::response(invite_from_alice(), 200)));
  const policy::Request first = decide(Outcome::unreachable);
  EXPECT_EQ(outcome(), "ue:200 INVITE / policy_server_failures");
  node.wait(1300ms);
  decide(Outcome::unanswered);
  node.wait(1900ms);
  EXPECT_TRUE(nothing_asked());
  node.wait(700ms);
  const policy::Request again = grant();
  EXPECT_EQ(again.action, Action::open);
  EXPECT_EQ(again.id, first.id);
  EXPECT_EQ(again.components, first.components);
}

TEST_F(Waiting, ByPolicyANewCallIsRefusedWhileTheServerIsSlowOrDown) {
  settings.on_failure = control::PolicyFailure::refuse;
  core.send(with_peer_sdp(Core::response(invite_from_alice(), 183)));
  decide(Outcome::unreachable);
  EXPECT_EQ(outcome(), "ue:500 INVITE, core:CANCEL / policy_server_failures, policy_unavailable");
  EXPECT_EQ(node[Counter::policy_sessions], 0U);
  node.wait(40s);
  outcome();

  core.send(with_peer_sdp(Core::response(invite_from_alice(), 183)));
  node.wait(2s);
  EXPECT_EQ(outcome(), "ue:500 INVITE, core:CANCEL / policy_waits_expired, policy_unavailable");
  decide(Outcome::unanswered);
  EXPECT_EQ(node.policy_requests.at(0).reference, "");
  expect_closed();
}

TEST_F(Waiting, EvenThenACallKeepsWhatItWasGranted) {
  settings.on_failure = control::PolicyFailure::refuse;
  Call call = authorized_call();
  change(call, model::ue_audio + "a=sendonly\r\n", model::peer_audio);
  decide(Outcome::unreachable);
  node.wait(10s);
  EXPECT_EQ(outcome(), "ue:200 UPDATE / policy_server_failures");
  grant();
  change(call, model::ue_audio + model::ue_video, model::peer_audio + model::peer_video);
  decide(Outcome::unreachable);
  node.wait(5s);
  EXPECT_EQ(node.traffic(), "ue:200 UPDATE, core:BYE, ue:BYE");
}

TEST_F(Waiting, AnEmergencyCallNamesItsServiceAndNeitherWaitsNorIsRefused_RX16) {
  settings.on_failure = control::PolicyFailure::refuse;
  node.settings.emergency.next_hops = {{endpoint("198.51.100.3", 6060)}};
  for (const Outcome verdict : {Outcome::refused, Outcome::unreachable}) {
    const Packet invite = up(alice, with_ue_sdp(alice.request("INVITE", "urn:service:sos.fire")));
    EXPECT_EQ(down(alice, with_peer_sdp(Core::response(invite, 183))).label(), "183 INVITE");
    EXPECT_EQ(decide(verdict).service_urn, "sos.fire");
    node.wait(10s);
    EXPECT_EQ(node.traffic(), "");
  }
}

TEST_F(Waiting, ALongCallIsRenewedAndOpenedAgainIfTheServerHasLostIt) {
  authorized_call();
  node.wait(1790s);
  EXPECT_TRUE(nothing_asked());
  node.wait(20s);
  EXPECT_EQ(decide(Outcome::unknown_session).action, Action::update);
  const policy::Request again = grant();
  EXPECT_EQ(again.action, Action::open);
  EXPECT_EQ(again.reference, "");
  EXPECT_EQ(again.components, Components{model::audio(true)});
}

TEST_F(Waiting, ACloseIsRepeatedForALimitedTime) {
  settings.close_patience = 100s;
  Call call = authorized_call();
  down(alice, reply(up(alice, alice.request("BYE", call.ue)), 200));
  unsigned tries = 0;
  for (const Time end = node.now + 200s; node.now < end; node.wait(1s)) {
    if (nothing_asked()) continue;
    EXPECT_EQ(decide(Outcome::unreachable).action, Action::close);
    ++tries;
  }
  EXPECT_TRUE(tries >= 7 && tries <= 9) << tries;
  EXPECT_EQ(node[Counter::policy_sessions_abandoned], 1U);
  EXPECT_EQ(node[Counter::policy_sessions], 0U);
}

TEST_F(Waiting, TheSessionEndsWithAnExpiredCallAndWithThePhone_REL07_09) {
  granted_down(with_peer_sdp(Core::response(invite_from_alice(), 200)).plus("Session-Expires", "90"));
  node.wait(100s);
  expect_closed();

  Call call = authorized_call();
  change(call, model::ue_audio, model::peer_audio);
  node.wear(alice.sa.id, SaWear::exhausted);
  grant();
  expect_closed();
  node.wait(1s);
  EXPECT_EQ(node.traffic(), "");
}

}  // namespace
}  // namespace pcscf::test
