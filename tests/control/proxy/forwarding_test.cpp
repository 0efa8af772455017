// RFC 3261 16: CANCEL, ACK, forks and the responses that a proxy changes or keeps.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using Forwarding = Registered;

TEST_F(Forwarding, CancelAfterAProvisionalGoesAtOnceWithTheInvitesBranch) {
  const Sip invite = alice.request("INVITE");
  const Packet forwarded = up(alice, invite);
  down(alice, Core::response(forwarded, 180));
  const Packet cancel = up(alice, cancel_of(invite).plus("Reason", "RELEASE_CAUSE ;cause=1"));
  EXPECT_EQ(cancel.start, "CANCEL sip:remote@far.example SIP/2.0");
  EXPECT_EQ(cancel.get("Via"), forwarded.top("Via"));
  for (const char* name : {"Route", "From", "To", "Call-ID"}) EXPECT_EQ(cancel.get(name), forwarded.get(name));
  EXPECT_EQ(cancel.get("CSeq"), "1 CANCEL");
  EXPECT_EQ(cancel.get("Reason"), "RELEASE_CAUSE ;cause=1");
  EXPECT_EQ(cancel.flow, forwarded.flow);
  EXPECT_EQ(outcome(), "ue:200 CANCEL / ");

  EXPECT_EQ(outcome_of(alice, cancel_of(invite)), "ue:200 CANCEL / ");
  node.wait(500ms);
  EXPECT_EQ(outcome_from_core(reply(cancel, 200)), "core:CANCEL / ");
  const Packet terminated = down(alice, reply(forwarded, 487));
  EXPECT_EQ(outcome_of(alice, ack_of(invite, terminated)), "core:ACK / ");
  node.wait(60s);
  EXPECT_EQ(outcome(), " / ");
  EXPECT_EQ(node[Counter::sip_cancellations], 1U);
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Forwarding, CancelBeforeAProvisionalWaitsForOne) {
  const Sip invite = core.request("INVITE", alice);
  const Packet arrived = down(alice, invite);
  EXPECT_EQ(outcome_from_core(cancel_of(invite).plus("Reason", "SIP;cause=200")), "core:200 CANCEL / ");
  alice.send(reply(arrived, 100));
  const Packet cancel = alice.take();
  EXPECT_EQ(cancel.label(), "CANCEL");
  EXPECT_EQ(cancel.get("Reason"), "SIP;cause=200");
  EXPECT_EQ(outcome_of(alice, reply(cancel, 200)), " / ");
  // A phone may answer the INVITE with the Via of the CANCEL alone.
  const Packet terminated = up(alice, reply(arrived, 487).with("Via", cancel.get("Via")));
  EXPECT_EQ(terminated.get("Via"), invite.get("Via"));
  EXPECT_EQ(outcome(), "ue:ACK / ue_response_corrected");
}

TEST_F(Forwarding, AnAnswerThatCrossesTheCancelStillMakesACall) {
  const Sip invite = alice.request("INVITE");
  const Packet forwarded = up(alice, invite);
  EXPECT_EQ(outcome_of(alice, cancel_of(invite)), "ue:200 CANCEL / ");
  Leg leg = Leg::of_caller(down(alice, Core::response(forwarded, 200)));
  EXPECT_EQ(outcome_of(alice, alice.request("ACK", leg)), "core:ACK / ");
  EXPECT_EQ(outcome_of(alice, alice.request("BYE", leg)), "core:BYE / ");
}

TEST_F(Forwarding, CancelAfterTheFinalResponseHasNoEffect) {
  const Sip invite = alice.request("INVITE");
  down(alice, Core::response(up(alice, invite), 200));
  EXPECT_EQ(outcome_of(alice, cancel_of(invite)), "ue:200 CANCEL / ");
  EXPECT_EQ(node[Counter::sessions], 1U);
}

TEST_F(Forwarding, CancelOfNothingGets481) {
  EXPECT_EQ(outcome_of(alice, cancel_of(alice.request("INVITE"))), "ue:481 CANCEL / sip_stray_cancel");
  EXPECT_EQ(outcome_from_core(cancel_of(core.request("INVITE", alice))), "core:481 CANCEL / sip_stray_cancel");
}

TEST_F(Forwarding, TimerCRestartsWithEachProvisionalThenCancels_TIM03) {
  EXPECT_GT(node.settings.timers.ringing, 3min);
  const Packet invite = up(alice, alice.request("INVITE"));
  down(alice, Core::response(invite, 180));
  node.wait(170s);
  down(alice, Core::response(invite, 183));
  node.wait(100s);
  core.send(reply(invite, 100));
  node.wait(node.settings.timers.ringing - 100s - 100ms);
  EXPECT_EQ(outcome(), " / ");
  node.wait(100ms);
  EXPECT_EQ(outcome_from_core(reply(core.take(), 200)), " / sip_ringing_timeout");
  node.wait(32s);
  EXPECT_EQ(outcome(), "ue:408 INVITE / core_timeout");
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Forwarding, AFailureIsAcknowledgedHopByHop) {
  const Sip invite = alice.request("INVITE");
  const Packet forwarded = up(alice, invite);
  const Packet busy = down(alice, reply(forwarded, 486));
  EXPECT_EQ(busy.get("Via"), invite.get("Via"));
  const Packet ack = core.take();
  EXPECT_EQ(ack.start, "ACK sip:remote@far.example SIP/2.0");
  EXPECT_EQ(ack.get("Via"), forwarded.top("Via"));
  EXPECT_EQ(ack.get("Route"), core.service_route);
  EXPECT_EQ(ack.get("To"), "<sip:remote@far.example>;tag=callee");
  EXPECT_EQ(ack.get("CSeq"), "1 ACK");
  for (int repeat = 0; repeat < 2; ++repeat) EXPECT_EQ(outcome_of(alice, ack_of(invite, busy)), " / ");
}

TEST_F(Forwarding, TheAckOfA2xxGoesEndToEndAndIsNeverRepeatedByUs) {
  const Sip invite = alice.request("INVITE");
  const Packet forwarded = up(alice, invite);
  Leg leg = Leg::of_caller(down(alice, Core::response(forwarded, 200)));
  const Sip ack = alice.request("ACK", leg);
  const Packet first = up(alice, ack);
  EXPECT_NE(first.top("Via"), forwarded.top("Via"));
  EXPECT_EQ(up(alice, ack).bytes, first.bytes);
  EXPECT_EQ(up(alice, ack.with("Via", invite.get("Via"))).label(), "ACK") << "RFC 6026 7.1";
  node.wait(60s);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Forwarding, EachForkHasItsOwnDialogAndEach2xxIsPassedOn) {
  const Packet invite = up(alice, alice.request("INVITE"));
  const auto from_fork = [&](int status, const std::string& tag) {
    return Leg::of_caller(
        down(alice, Core::response(invite, status, tag).with("Contact", "<sip:" + tag + "@far.example>")));
  };
  Leg ringing = from_fork(183, "one");
  from_fork(183, "two");
  EXPECT_EQ(up(alice, alice.request("PRACK", ringing)).uri(), "sip:one@far.example");
  Leg second = from_fork(200, "two");
  Leg third = from_fork(200, "three");
  EXPECT_EQ(node[Counter::dialogs], 3U);
  EXPECT_EQ(up(alice, alice.request("ACK", second)).uri(), "sip:two@far.example");
  EXPECT_EQ(up(alice, alice.request("ACK", third)).uri(), "sip:three@far.example");
  down(alice, reply(up(alice, alice.request("BYE", third)), 200));
  EXPECT_EQ(outcome_from_core(reply(invite, 486, "one")), " / sip_stray_response");

  node.wait(33s);
  outcome();
  EXPECT_EQ(outcome_of(alice, alice.request("UPDATE", ringing)), "ue:403 UPDATE / foreign_dialog");
  EXPECT_EQ(outcome_of(alice, alice.request("INFO", third)), "ue:403 INFO / foreign_dialog");
  EXPECT_EQ(outcome_of(alice, alice.request("INFO", second)), "core:INFO / ");
}

TEST_F(Forwarding, AForkThatAnswersAfterTheFirstWasHungUpCanBeHungUpToo) {
  const Packet invite = up(alice, alice.request("INVITE"));
  down(alice, Core::response(invite, 180, "two"));
  Leg first = Leg::of_caller(down(alice, Core::response(invite, 200, "one")));
  down(alice, reply(up(alice, alice.request("BYE", first)), 200));
  node.wait(1s);
  Leg second = Leg::of_caller(down(alice, Core::response(invite, 200, "two")));
  EXPECT_EQ(outcome_of(alice, alice.request("ACK", second)), "core:ACK / ") << "RFC 3261 13.2.2.4";
  EXPECT_EQ(outcome_of(alice, alice.request("BYE", second)), "core:BYE / ");
}

TEST_F(Forwarding, A199EndsOneEarlyDialog) {
  const Packet invite = up(alice, alice.request("INVITE"));
  Leg leg = Leg::of_caller(down(alice, Core::response(invite, 183)));
  EXPECT_EQ(down(alice, Core::response(invite, 199)).status(), 199);
  EXPECT_EQ(outcome_of(alice, alice.request("UPDATE", leg)), "ue:403 UPDATE / foreign_dialog");
}

TEST_F(Forwarding, ResponsesToNoRequestOfOursAreDropped) {
  const Packet message = up(alice, alice.request("MESSAGE"));
  const Sip ok = reply(message, 200);
  std::string via = message.top("Via");
  via.back() = via.back() == '0' ? '1' : '0';
  for (const Sip& stray : {ok.popped("Via"), ok.popped("Via").pushed("Via", via), ok.with("CSeq", "2 MESSAGE"),
                           ok.with("CSeq", "1 INVITE"), ok.with("CSeq", "1 CANCEL")}) {
    EXPECT_EQ(outcome_from_core(stray), " / sip_stray_response") << stray.text();
  }
  EXPECT_EQ(outcome_from_core(ok), "ue:200 MESSAGE / ");
  EXPECT_EQ(outcome_from_core(ok), " / sip_stray_response");
}

TEST_F(Forwarding, AResponseWithOnlyOurViaIsNotPassedOn) {
  const Packet message = up(alice, alice.request("MESSAGE"));
  EXPECT_EQ(outcome_from_core(reply(message, 200).with("Via", message.top("Via"))), "ue:502 MESSAGE / sip_malformed");
}

TEST_F(Forwarding, A503BecomesA500BothWays) {
  EXPECT_EQ(outcome_from_core(reply(up(alice, alice.request("INVITE")), 503)), "ue:500 INVITE, core:ACK / ");
  EXPECT_EQ(outcome_of(alice, reply(down(alice, core.request("MESSAGE", alice)), 503)), "core:500 MESSAGE / ");
}

TEST_F(Forwarding, ARedirectionIsPassedOnAndNotFollowed_MO02) {
  EXPECT_EQ(outcome_from_core(Core::response(up(alice, alice.request("INVITE")), 302)), "ue:302 INVITE, core:ACK / ");
}

TEST_F(Forwarding, MaxForwardsAndContentLengthAreAddedWhenMissing) {
  const Packet sent = up(
      alice, alice.request("MESSAGE").with_body("text/plain", "hi").without("Max-Forwards").without("Content-Length"));
  EXPECT_EQ(sent.get("Max-Forwards"), "70");
  EXPECT_EQ(sent.get("Content-Length"), "2");
}

TEST_F(Forwarding, RequestsThatFailAProxysChecksAreRefusedWithTheReason) {
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE").with("Max-Forwards", "0")),
            "ue:483 MESSAGE / sip_too_many_hops");
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE", "mailto:a@b")), "ue:416 MESSAGE / sip_unsupported_scheme");
  alice.send(alice.request("MESSAGE").plus("Proxy-Require", "one, two"));
  const Packet refusal = alice.take();
  EXPECT_EQ(refusal.status(), 420);
  EXPECT_EQ(refusal.get("Unsupported"), "one, two");
  EXPECT_EQ(refusal.get("Warning"), "399 pcscf.example \"sip_unsupported_extension\"");
  EXPECT_NE(param(refusal.get("To"), "tag"), "");
}

TEST_F(Forwarding, OptionsForUsAreAnsweredWithoutStateAndLineEndsAreIgnored) {
  const Sip options = core.request("OPTIONS", alice).without("Route").with_uri("sip:198.51.100.1");
  EXPECT_EQ(outcome_from_core(options), "core:200 OPTIONS / ");
  EXPECT_EQ(outcome_of(alice, alice.request("OPTIONS", "sip:192.0.2.1:6100")), "ue:200 OPTIONS / ");
  node.receive(alice.flow_on(alice.sa), "\r\n\r\n");
  EXPECT_EQ(node[Counter::sip_keepalives], 1U);
  EXPECT_EQ(node[Counter::server_transactions], 0U);
  EXPECT_EQ(outcome_from_core(core.request("OPTIONS", alice).with_uri("sip:192.0.2.10:7000")), "ue:OPTIONS / ");
}

TEST_F(Forwarding, ResponsesToTheCoreFollowViaOrRport) {
  node.settings.trusted_networks = {*Prefix::parse("198.51.100.4/32")};
  const Endpoint source = endpoint("198.51.100.4", 40000);
  for (const bool rport : {false, true}) {
    const Sip message = core.request("MESSAGE", alice);
    core.send_from(source, message.popped("Via").pushed("Via", message.top("Via") + (rport ? ";rport" : "")));
    const Packet ok = up(alice, reply(alice.take(), 200));
    EXPECT_EQ(ok.flow.remote.to_string(), rport ? "198.51.100.4:40000" : "198.51.100.4:6060");
    EXPECT_EQ(ok.top("Via"), message.top("Via") + ";received=198.51.100.4" + (rport ? ";rport=40000" : ""));
  }
}

}  // namespace
}  // namespace pcscf::test
