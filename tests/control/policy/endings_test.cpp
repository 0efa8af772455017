// Calls that the server refuses, or whose bearers are lost (TS 24.229 5.2.7.2, 5.2.8.1 and 6.2).
#include "tests/control/policy/authorized.hpp"

namespace pcscf::test {
namespace {

using Endings = Authorized;

const std::string ue_two = model::ue_audio + model::ue_video;
const std::string peer_two = model::peer_audio + model::peer_video;

TEST_F(Endings, ARefusalFailsTheCallerAndCancelsTheCallee_SDP06) {
  const Packet invite = invite_from_alice();
  core.send(with_peer_sdp(Core::response(invite, 183)));
  decide(Outcome::refused, {.reason = "5063 NOT_AUTHORIZED", .retry_after = 30s});
  const Packet failure = alice.take();
  EXPECT_EQ(failure.label(), "500 INVITE");
  EXPECT_EQ(failure.get("Warning"), "399 pcscf.example \"policy_refused: 5063 NOT_AUTHORIZED\"");
  EXPECT_EQ(failure.get("Retry-After"), "30");
  EXPECT_EQ(node.traffic(), "core:CANCEL");
  core.send(reply(invite, 487));
  EXPECT_EQ(node.traffic(), "core:ACK");
  EXPECT_EQ(node[Counter::sessions] + node[Counter::policy_sessions], 0U);
}

TEST_F(Endings, ACalleeWhoseAnswerIsRefusedGetsAnAckAndAByeAndTheCallerNo200) {
  const Sip ok = with_peer_sdp(Core::response(invite_from_alice(), 200));
  core.send(ok);
  decide(Outcome::refused);
  EXPECT_EQ(alice.take().label(), "500 INVITE");
  const Packet ack = core.take();
  EXPECT_EQ(ack.start, "ACK " + far_contact + " SIP/2.0");
  EXPECT_EQ(ack.get("CSeq"), replaced(ok.get("CSeq"), "INVITE", "ACK"));
  EXPECT_EQ(ack.get("To"), ok.get("To"));
  EXPECT_EQ(ack.values("Route"), (Texts{scscf_route, far_route}));
  const Packet bye = core.take();
  EXPECT_EQ(bye.label(), "BYE");
  core.send(ok);
  EXPECT_EQ(node.traffic(), "core:ACK");
  core.send(reply(bye, 200));
  core.send(ok);
  EXPECT_EQ(node.traffic(), "");
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Endings, TheSameHoldsForACalledPhoneAndForAnAnswerThatCrossesTheCancel) {
  const Packet invite = down(alice, with_peer_sdp(core.request("INVITE", alice)));
  alice.send(with_ue_sdp(alice.response(invite, 183)));
  decide(Outcome::refused);
  EXPECT_EQ(node.traffic(), "core:500 INVITE, ue:CANCEL");
  alice.send(alice.response(invite, 200));
  EXPECT_EQ(node.traffic(), "ue:ACK, ue:BYE");
  EXPECT_TRUE(nothing_asked());
}

TEST_F(Endings, AnAcceptableBandwidthIsProposedToTheCaller_SDP01_02) {
  const auto failure_for = [&](uint32_t bps) {
    core.send(with_peer_sdp(Core::response(invite_from_alice(), 183)));
    decide(Outcome::refused, {.reason = "a\"\r\nX: y", .acceptable_bps = bps});
    EXPECT_EQ(core.take().label(), "CANCEL");
    return alice.take();
  };
  const Packet proposal = failure_for(24'000);
  EXPECT_EQ(proposal.label(), "488 INVITE");
  EXPECT_NE(proposal.body.find("b=AS:24\r\n"), std::string::npos);
  const Packet busy = failure_for(0);
  EXPECT_EQ(busy.label(), "486 INVITE");
  EXPECT_EQ(busy.get("Warning"), "370 pcscf.example \"policy_refused\"");
}

TEST_F(Endings, ARefusedForkEndsTheCallOnlyIfItWins) {
  const Packet invite = invite_from_alice();
  granted_down(with_peer_sdp(Core::response(invite, 183, "first")));
  core.send(with_peer_sdp(Core::response(invite, 183, "second")));
  decide(Outcome::refused);
  EXPECT_EQ(node.traffic(), "ue:183 INVITE");
  core.send(Core::response(invite, 200, "second"));
  decide(Outcome::refused);
  EXPECT_EQ(node.traffic(), "ue:500 INVITE, core:ACK, core:BYE");
  expect_closed();
}

TEST_F(Endings, ARefusedAnswerInAnAckEndsTheCallAtBothEnds) {
  Leg leg = Leg::of_caller(down(alice, with_peer_sdp(Core::response(up(alice, alice.request("INVITE")), 200))));
  alice.send(with_ue_sdp(alice.request("ACK", leg)));
  decide(Outcome::refused);
  EXPECT_EQ(node.traffic(), "core:ACK, core:BYE, ue:BYE");
}

TEST_F(Endings, ARefusedChangeEndsTheCallUnlessItIsTakenBack) {
  Call call = authorized_call();
  for (const bool taken_back : {true, false}) {
    change(call, ue_two, peer_two);
    decide(Outcome::refused);
    EXPECT_EQ(node.traffic(), "ue:200 UPDATE");
    if (taken_back) {
      change(call, model::ue_audio, model::peer_audio);
      after_grant(Side::access);
      EXPECT_EQ(latest.components, Components{model::audio(true)});
    }
    node.wait(5s);
    EXPECT_EQ(node.traffic(), taken_back ? "" : "core:BYE, ue:BYE");
  }
  expect_closed();
}

TEST_F(Endings, WhereOffersAreAskedAboutARefusedChangeFailsAndTheCallGoesOn_SDP01) {
  Call call = authorized_call();
  settings.ask_on_offer = true;
  alice.send(with_ue_sdp(alice.request("UPDATE", call.ue), ue_two));
  const policy::Request offer = decide(Outcome::refused, {.acceptable_bps = 64'000});
  EXPECT_TRUE(offer.preliminary);
  EXPECT_TRUE(offer.components.at(0).flows.empty());
  EXPECT_EQ(offer.components.at(1).status, FlowStatus::disabled);
  node.wait(10s);
  EXPECT_EQ(node.traffic(), "ue:488 UPDATE");

  down(alice, reply(granted_up(with_ue_sdp(alice.request("UPDATE", call.ue), ue_two)), 603));
  EXPECT_EQ(grant().components, (Components{model::audio(true), model::removed(2, policy::MediaType::video)}));
}

TEST_F(Endings, ARefusedFirstOfferCancelsTheCall) {
  settings.ask_on_offer = true;
  core.send(reply(invite_from_alice(), 100));
  decide(Outcome::refused);
  EXPECT_EQ(node.traffic(), "ue:500 INVITE, core:CANCEL");
}

TEST_F(Endings, ABearerThatCannotBeMadeFailsTheSetUp_REL02) {
  granted_down(with_peer_sdp(Core::response(invite_from_alice(), 183)));
  EXPECT_TRUE(tell(Event::allocation_failed));
  node.wait(5s);
  EXPECT_EQ(outcome(), "ue:500 INVITE, core:CANCEL / policy_bearers_lost");
  expect_closed();
  EXPECT_FALSE(tell(Event::bearer_lost));
}

TEST_F(Endings, ALostBearerEndsTheCallUnlessItRecoversOrItsStreamGoes_REL03) {
  Call call = authorized_call(ue_two, peer_two);
  tell(Event::bearer_lost, {1});
  tell(Event::bearer_recovered, {1});
  tell(Event::bearer_lost, {2});
  change(call, model::ue_audio + "m=video 0 RTP/AVPF 99\r\n", model::peer_audio + "m=video 0 RTP/AVPF 99\r\n");
  after_grant(Side::access);
  tell(Event::bearer_released, {2, 0, 77});
  node.wait(10s);
  EXPECT_EQ(node.traffic(), "");

  tell(Event::bearer_released, {1}, "S1AP-RNL;cause=21");
  node.wait(5s);
  EXPECT_EQ(core.take().get("Reason"), "S1AP-RNL;cause=21");
  EXPECT_EQ(node.traffic(), "");
  expect_closed();
}

TEST_F(Endings, AnAbortEndsTheCallAtOnceAndAHandoverGivesNoAccessCause_RX15) {
  authorized_call();
  node.notify({.id = id, .event = Event::aborted, .handed_over = true, .access_cause = "S1AP-RNL;cause=2"});
  EXPECT_EQ(param(core.take().get("Reason"), "cause"), "503");
  EXPECT_TRUE(node.policy_requests.at(0).aborted);
  expect_closed();
}

TEST_F(Endings, AnAbortWhileThe200WaitsFailsTheSetUp) {
  const Packet invite = down(alice, with_peer_sdp(core.request("INVITE", alice)));
  granted_up(with_ue_sdp(alice.response(invite, 183)));
  alice.send(alice.response(invite, 200));
  tell(Event::aborted);
  node.wait(100ms);
  EXPECT_EQ(node.traffic(), "core:500 INVITE, ue:CANCEL, ue:ACK, ue:BYE");
  decide(Outcome::unknown_session);
  EXPECT_EQ(node[Counter::policy_sessions], 0U);
}

}  // namespace
}  // namespace pcscf::test
