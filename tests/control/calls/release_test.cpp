// Calls that we end, and session timers (TS 24.229 5.2.8, RFC 4028 8).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using control::ReleaseCause;

const std::string reason_503 = R"(SIP;cause=503;text="Service Unavailable")";
const std::string radio_cause = "S1AP-RNL;cause=21";

class Release : public Registered {
 protected:
  /// Checks that `bye` is the request that the owner of `leg` would have sent next, past us.
  static void expect_next_in(const Leg& leg, const Packet& bye, unsigned cseq, const Texts& route) {
    EXPECT_EQ(bye.start, "BYE " + leg.target + " SIP/2.0");
    EXPECT_EQ(bye.get("From"), leg.local);
    EXPECT_EQ(bye.get("To"), leg.remote);
    EXPECT_EQ(bye.get("Call-ID"), leg.call_id);
    EXPECT_EQ(bye.get("CSeq"), std::to_string(cseq) + " BYE");
    EXPECT_EQ(bye.values("Route"), route);
    EXPECT_EQ(bye.values("Via").size(), 1U);
    EXPECT_EQ(bye.get("Max-Forwards"), "70");
  }
  void release(ReleaseCause cause, std::string_view reason = {}) {
    EXPECT_EQ(node.release(alice.address, {cause, 2, reason}), 1U);
  }
};

TEST_F(Release, ACallersLostSignallingCancelsTheSetUp_REL01) {
  for (const std::string& cause : {std::string(), radio_cause}) {
    const Packet invite = up(alice, alice.request("INVITE"));
    down(alice, Core::response(invite, 180));
    release(ReleaseCause::signalling_lost, cause);
    const Packet cancel = core.take();
    EXPECT_EQ(cancel.label(), "CANCEL");
    EXPECT_EQ(cancel.get("Via"), invite.top("Via"));
    EXPECT_EQ(cancel.get("Reason"), cause.empty() ? reason_503 : cause);
    EXPECT_EQ(outcome_from_core(reply(invite, 487)), "ue:487 INVITE, core:ACK / ");
    EXPECT_EQ(node[Counter::sessions], 0U);
  }
}

TEST_F(Release, ACalleesLostSignallingFailsTheSetUp_REL01) {
  for (const std::string& cause : {std::string(), radio_cause}) {
    const Sip invite = core.request("INVITE", alice);
    down(alice, invite);
    release(ReleaseCause::signalling_lost, cause);
    const Packet failure = core.take();
    EXPECT_EQ(failure.label(), "500 INVITE");
    EXPECT_EQ(failure.get("Via"), invite.get("Via"));
    EXPECT_EQ(failure.get("Reason"), cause.empty() ? "" : "FAILURE_CAUSE;cause=2");
    core.send(ack_of(invite, failure));
    node.wait(40s);
    EXPECT_TRUE(node.take_all(Side::core).empty());
    EXPECT_EQ(node[Counter::sessions], 0U);
    node.traffic();
  }
}

TEST_F(Release, LostMediaFailsAndCancelsTheSetUpAfterAWait_REL02) {
  down(alice, Core::response(up(alice, alice.request("INVITE")), 183));
  release(ReleaseCause::media_lost, radio_cause);
  node.wait(4900ms);
  EXPECT_EQ(node.traffic(), "");
  node.wait(100ms);
  const Packet failure = alice.take();
  EXPECT_EQ(failure.label(), "500 INVITE");
  EXPECT_EQ(failure.get("Reason"), "FAILURE_CAUSE;cause=1");
  const Packet cancel = core.take();
  EXPECT_EQ(cancel.label(), "CANCEL");
  EXPECT_EQ(cancel.get("Reason"), reason_503);
}

TEST_F(Release, OnlyDroppingTheLostStreamSavesTheCall_REL02_03) {
  Call call = call_from(alice);
  const auto update = [&](const std::string& audio_port, const std::string& video_port) {
    release(ReleaseCause::media_lost);
    const std::string offer =
        sdp_with({"m=audio " + audio_port + " RTP/AVP 0", "m=video " + video_port + " RTP/AVP 31"});
    down(alice, reply(up(alice, alice.request("UPDATE", call.ue).with_body("application/sdp", offer)), 200));
    node.wait(5s);
    return node.traffic();
  };
  EXPECT_EQ(update("4000", "0"), "");
  EXPECT_EQ(update("0", "4002"), "core:BYE");
}

TEST_F(Release, ALostBearerSendsTheFarEndAloneTheByeThatThePhoneWouldHave_REL03_05_06) {
  for (const bool calling : {true, false}) {
    Call call = calling ? call_from(alice) : call_to(alice);
    call.ue.target = "sip:moved@203.0.113.9";
    down(alice, reply(up(alice, alice.request("UPDATE", call.ue).with_uri(far_contact)), 200)
                    .plus("Contact", "<" + call.ue.target + ">"));
    release(ReleaseCause::signalling_lost, calling ? radio_cause : "");
    const Packet bye = core.take();
    expect_next_in(call.ue, bye, call.ue.cseq + 1, {scscf_route, far_route});
    EXPECT_EQ(bye.flow.remote, core.address);
    EXPECT_EQ(bye.get("Reason"), calling ? radio_cause : reason_503);
    EXPECT_EQ(outcome_of(alice, alice.request("INFO", call.ue)), "ue:481 INFO / released_dialog");
    EXPECT_EQ(outcome_from_core(core.request("BYE", call.far)), "core:481 BYE / released_dialog");
    release(ReleaseCause::signalling_lost);
    EXPECT_EQ(outcome_from_core(reply(bye, 200)), " / ");
    EXPECT_EQ(node[Counter::sessions], 0U);
  }
}

TEST_F(Release, APolicyReleaseTellsBothEnds_REL04_05) {
  for (const bool calling : {true, false}) {
    Call call = calling ? call_from(alice) : call_to(alice);
    up(alice, reply(down(alice, core.request("INFO", call.far)), 200));
    release(ReleaseCause::media_policy);
    const Packet to_far = core.take();
    const Packet to_phone = alice.take();
    expect_next_in(call.ue, to_far, calling ? call.ue.cseq + 1 : 1, {scscf_route, far_route});
    expect_next_in(call.far, to_phone, call.far.cseq + 1, {});
    for (const Packet& bye : {to_far, to_phone}) EXPECT_EQ(param(bye.get("Reason"), "cause"), "488");
    core.send(reply(to_far, 200));
    EXPECT_EQ(outcome_of(alice, reply(to_phone, 200)), " / ");
    EXPECT_EQ(node[Counter::sessions], 0U);
  }
}

TEST_F(Release, AGruuBecomesThePhonesAddressAndABadCauseIsLeftOut_REL05) {
  const Packet invite = up(alice, alice.request("INVITE").with("Contact", "<sip:alice@home.example;gr=urn:uuid:1>"));
  down(alice, Core::response(invite, 200));
  release(ReleaseCause::administrative, "x\r\nP-Asserted-Identity: <sip:bob@home.example>");
  const Packet bye = alice.take();
  EXPECT_EQ(bye.uri(), "sip:192.0.2.10:7000");
  EXPECT_EQ(bye.get("Reason"), reason_503);
}

TEST_F(Release, UnansweredByesStillEndTheCallAndOtherPhonesAreUntouched) {
  call_from(alice);
  call_from(bob);
  release(ReleaseCause::administrative);
  node.wait(33s);
  EXPECT_EQ(node[Counter::sessions], 1U);
  EXPECT_EQ(node.release(ip("192.0.2.99"), {}), 0U);
}

TEST_F(Release, AnAnswerThatCrossesOurCancelIsHungUpOn) {
  const Packet invite = down(alice, core.request("INVITE", alice));
  up(alice, alice.response(invite, 180));
  release(ReleaseCause::administrative);
  EXPECT_EQ(node.traffic(), "core:500 INVITE, ue:CANCEL");
  Leg far = Leg::of_caller(up(alice, alice.response(invite, 200)));
  EXPECT_EQ(outcome_from_core(core.request("ACK", far)), "ue:ACK, core:BYE, ue:BYE / ");
}

TEST_F(Release, ThePhoneMayGoWhileOurByesAreOut_REL07) {
  call_from(alice);
  release(ReleaseCause::administrative);
  const Packet bye = core.take();
  call_to(bob);
  node.traffic();
  for (const Phone* phone : {&alice, &bob}) node.wear(phone->sa.id, SaWear::exhausted);
  core.send(reply(bye, 200));
  node.wait(40s);
  EXPECT_EQ(node.traffic(), "");
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Release, ACallThatKeepsRefreshingStillEndsAtTheLongestTime) {
  node.settings.timers.longest_call = 10min;
  Call call = call_from(alice);
  node.wait(9min);
  down(alice, reply(up(alice, alice.request("UPDATE", call.ue)), 200));
  node.wait(1min);
  EXPECT_EQ(node.traffic(), "core:BYE, ue:BYE");
}

TEST_F(Release, OurSessionIntervalIsInsertedOrLowersButNotBelowMinSe_REL08) {
  EXPECT_FALSE(up(alice, alice.request("INVITE")).has("Session-Expires"));
  node.settings.timers.session_interval = 600s;
  const auto interval = [&](const Sip& invite) { return up(alice, invite).get("Session-Expires"); };
  EXPECT_EQ(interval(alice.request("INVITE")), "600");
  EXPECT_EQ(interval(alice.request("INVITE").plus("Session-Expires", "1800;refresher=uas")), "600;refresher=uas");
  EXPECT_EQ(interval(alice.request("INVITE").plus("Session-Expires", "300")), "300");
  EXPECT_EQ(interval(alice.request("INVITE").plus("Session-Expires", "1800").plus("Min-SE", "900")), "900");
  EXPECT_EQ(interval(alice.request("MESSAGE")), "");
  EXPECT_EQ(down(alice, core.request("INVITE", alice)).get("Session-Expires"), "600");
}

TEST_F(Release, A2xxIsCompletedOnlyForACallerThatSupportsTimers_REL08) {
  node.settings.timers.session_interval = 600s;
  const Packet ok =
      down(alice, Core::response(up(alice, alice.request("INVITE").plus("Supported", "100rel, timer")), 200));
  EXPECT_EQ(ok.get("Session-Expires"), "600;refresher=uac");
  EXPECT_EQ(ok.get("Require"), "timer");
  EXPECT_FALSE(down(bob, Core::response(up(bob, bob.request("INVITE")), 200)).has("Session-Expires"));
  node.wait(600s);
  EXPECT_EQ(node[Counter::sessions], 1U);
}

TEST_F(Release, ASessionThatIsNotRefreshedIsForgottenWithoutABye_REL09) {
  const auto timed = [](const Sip& response) { return response.plus("Session-Expires", "120;refresher=uac"); };
  Leg leg = Leg::of_caller(down(alice, timed(Core::response(up(alice, alice.request("INVITE")), 200))));
  node.wait(60s);
  down(alice, timed(reply(up(alice, alice.request("UPDATE", leg)), 200)));
  node.wait(100s);
  down(alice, reply(up(alice, alice.request("INFO", leg)), 200));
  node.wait(20s);
  EXPECT_EQ(node[Counter::sessions], 0U);
  EXPECT_EQ(node.traffic(), "");
}

}  // namespace
}  // namespace pcscf::test
