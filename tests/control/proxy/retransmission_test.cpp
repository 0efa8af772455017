// RFC 3261 17 and RFC 6026, with the timers of TS 24.229 7.7.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using Retransmission = Registered;

TEST_F(Retransmission, InviteToASilentCoreDoublesUntilTimerB_TIM03) {
  node.settings.core.scscf_restoration = false;
  const Time start = node.now;
  alice.send(alice.request("INVITE"));
  node.wait(32s);
  const auto sent = node.take_all(Side::core);
  EXPECT_EQ(times_since(start, sent), (Times{0, 500, 1500, 3500, 7500, 15500, 31500}));
  EXPECT_EQ(sent.back().bytes, sent.front().bytes);
  EXPECT_EQ(alice.take().status(), 100);
  const Packet timeout = alice.take();
  EXPECT_EQ(timeout.label(), "408 INVITE");
  EXPECT_EQ(timeout.sent, start + 32s);
  EXPECT_EQ(timeout.values("Via").size(), 1U);
  EXPECT_EQ(node.refusals(), "core_timeout");
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Retransmission, OtherRequestsLevelOffAtT2UntilTimerF_TIM03) {
  const Time start = node.now;
  alice.send(alice.request("MESSAGE"));
  node.wait(60s);
  EXPECT_EQ(times_since(start, node.take_all(Side::core)),
            (Times{0, 500, 1500, 3500, 7500, 11500, 15500, 19500, 23500, 27500, 31500}));
  EXPECT_EQ(outcome(), "ue:504 MESSAGE / core_timeout");
}

TEST_F(Retransmission, AProvisionalResponseSlowsOtherRequestsToT2) {
  const Time start = node.now;
  core.send(reply(up(alice, alice.request("MESSAGE")), 100));
  node.wait(10s);
  EXPECT_EQ(times_since(start, node.take_all(Side::core)), (Times{500, 4500, 8500}));
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Retransmission, AProvisionalResponseStopsAnInviteAndA100GoesNoFurther) {
  core.send(reply(up(alice, alice.request("INVITE")), 100));
  node.wait(170s);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Retransmission, APhoneOnRadioGetsTheLongTimers_TIM01_TIM02) {
  alice.access = radio_access;
  reregister(alice, 3600);
  Time start = node.now;
  core.send(core.request("INVITE", alice));
  node.wait(128s);
  EXPECT_EQ(times_since(start, node.take_all(Side::access)), (Times{0, 2000, 6000, 14000, 30000, 62000, 126000}));
  EXPECT_EQ(outcome(), "core:100 INVITE, core:408 INVITE / ue_timeout");

  node.wait(40s);
  outcome();
  start = node.now;
  core.send(core.request("MESSAGE", alice));
  node.wait(200s);
  EXPECT_EQ(times_since(start, node.take_all(Side::access)),
            (Times{0, 2000, 6000, 14000, 30000, 46000, 62000, 78000, 94000, 110000, 126000}));
  EXPECT_EQ(outcome(), " / ue_timeout") << "RFC 4320: no 408 to a request other than INVITE";
}

TEST_F(Retransmission, OnlyTheAccessNamedInRegisterPicksTheTimers_TIM01_TIM03) {
  const std::pair<const char*, long> cases[] = {{"3GPP-NR-TDD;utran-cell-id-3gpp=00101000001000000a01", 2000},
                                                {"ADSL;dsl-location=x", 500},
                                                {"IEEE-802.11;i-wlan-node-id=ffffffffffff", 2000},
                                                {"IEEE-802.3", 500},
                                                {"3GPP2-1X-HRPD", 2000},
                                                {"DOCSIS", 500},
                                                {"DVB-RCS2", 2000}};
  for (const auto& [access, t1] : cases) {
    alice.access = access;
    reregister(alice, 3600);
    const Packet message = down(alice, core.request("MESSAGE", alice));
    node.wait(2s);
    EXPECT_EQ(times_since(message.sent, node.take_all(Side::access)).at(0), t1) << access;
    up(alice, reply(message, 200).plus("P-Access-Network-Info", radio_access));
  }
}

TEST_F(Retransmission, AFailureIsRepeatedUntilTimerH) {
  const Packet invite = up(alice, alice.request("INVITE"));
  const Time start = node.now;
  core.send(reply(invite, 486));
  node.wait(60s);
  EXPECT_EQ(times_since(start, node.take_all(Side::access)),
            (Times{0, 500, 1500, 3500, 7500, 11500, 15500, 19500, 23500, 27500, 31500}));
  EXPECT_EQ(outcome(), "core:ACK / sip_unacknowledged");
}

TEST_F(Retransmission, TimersGAndIAreLongOnRadio_TIM02) {
  alice.access = radio_access;
  reregister(alice, 3600);
  node.wait(130s);
  const Sip invite = alice.request("INVITE");
  const Packet busy = down(alice, reply(up(alice, invite), 486));
  node.wait(50s);
  EXPECT_EQ(times_since(busy.sent, node.take_all(Side::access)), (Times{2000, 6000, 14000, 30000, 46000}));
  alice.send(ack_of(invite, busy));
  node.wait(16900ms);
  EXPECT_EQ(node[Counter::server_transactions], 1U);
  node.wait(100ms);
  EXPECT_EQ(node[Counter::server_transactions], 0U);
  EXPECT_EQ(outcome(), "core:ACK / ");
}

TEST_F(Retransmission, ARepeatedRequestGetsTheLastResponseUntilTimerJ) {
  const Sip message = alice.request("MESSAGE");
  const Packet forwarded = up(alice, message);
  EXPECT_EQ(outcome_of(alice, message), " / ");
  const Packet ok = down(alice, reply(forwarded, 202));
  node.wait(31900ms);
  alice.send(message);
  EXPECT_EQ(alice.take().bytes, ok.bytes);
  EXPECT_EQ(node[Counter::sip_retransmissions_received], 2U);
  node.wait(100ms);
  EXPECT_EQ(node[Counter::server_transactions], 0U);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Retransmission, ARepeatedInviteGetsTheLastProvisionalAndNothingOnceAccepted) {
  const Sip invite = core.request("INVITE", alice);
  const Packet arrived = down(alice, invite);
  EXPECT_EQ(outcome_from_core(invite), "core:100 INVITE / ");
  up(alice, alice.response(arrived, 180));
  EXPECT_EQ(outcome_from_core(invite), "core:180 INVITE / ");
  up(alice, alice.response(arrived, 200));
  node.wait(31s);
  EXPECT_EQ(outcome_from_core(invite), " / ") << "RFC 6026 7.1";
}

TEST_F(Retransmission, ARepeated2xxIsPassedOnUntilTimerM) {
  const Sip ok = Core::response(up(alice, alice.request("INVITE")), 200);
  const Packet first = down(alice, ok);
  node.wait(31900ms);
  EXPECT_EQ(down(alice, ok).bytes, first.bytes);
  node.wait(100ms);
  EXPECT_EQ(outcome_from_core(ok), " / sip_stray_response");
  EXPECT_EQ(node[Counter::calls_answered], 1U);
}

TEST_F(Retransmission, ARadioPhoneMayRepeatIts2xxFor128Seconds_TIM02) {
  alice.access = radio_access;
  reregister(alice, 3600);
  const Sip ok = alice.response(down(alice, core.request("INVITE", alice)), 200);
  const Packet first = up(alice, ok);
  node.wait(127s);
  EXPECT_EQ(up(alice, ok).bytes, first.bytes);
}

TEST_F(Retransmission, ARepeatedFailureIsAcknowledgedAgainAndNotPassedOn_TIM03) {
  const Sip invite = alice.request("INVITE");
  const Sip busy = reply(up(alice, invite), 486);
  alice.send(ack_of(invite, down(alice, busy)));
  const Packet ack = core.take();
  node.wait(32s);
  core.send(busy);
  EXPECT_EQ(core.take().bytes, ack.bytes);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Retransmission, NothingIsRepeatedOnAStream_TIM02_SA04) {
  alice.transport = Transport::tcp;
  alice.stream = StreamId{9};
  const Sip invite = alice.request("INVITE");
  const Packet busy = down(alice, reply(up(alice, invite), 486));
  EXPECT_EQ(busy.flow, alice.flow_on(alice.sa));
  node.wait(10s);
  alice.send(ack_of(invite, busy));
  node.wait(100ms);
  EXPECT_EQ(node[Counter::server_transactions], 0U);
  EXPECT_EQ(outcome(), "core:ACK / ");
}

TEST_F(Retransmission, EqualBranchesOfTwoPhonesAreTwoTransactions) {
  const Sip message = alice.request("MESSAGE").without("Security-Verify");
  const Packet from_alice = up(alice, message);
  const Packet from_bob = up(bob, message);
  EXPECT_NE(from_alice.top("Via"), from_bob.top("Via"));
  EXPECT_EQ(down(bob, reply(from_bob, 404)).status(), 404);
  EXPECT_EQ(down(alice, reply(from_alice, 200)).status(), 200);
}

}  // namespace
}  // namespace pcscf::test
