// Offers and answers in whichever messages they come, forks and gates (TS 29.214 A.1 to A.3).
#include "common/plane/sharding.hpp"
#include "tests/control/policy/authorized.hpp"

namespace pcscf::test {
namespace {

using Exchanges = Authorized;

const std::string ue_both = model::ue_audio + model::ue_video;
const std::string peer_both = model::peer_audio + model::peer_video;

TEST_F(Exchanges, EachCaseReachesTheServerThroughACallAndIsClosedAtItsBye) {
  Phone carol{node, "carol", "2001:db8:a::10", "+15555550103"};
  attach(carol);
  for (const ModelCase& each : model_cases()) {
    SCOPED_TRACE(each.name);
    Phone& phone = each.ue_address == "192.0.2.10" ? alice : carol;
    const auto by = [](const Sip& message, const std::string& sdp) {
      return message.with_body("application/sdp", sdp);
    };
    Leg leg;
    if (each.ue_offered) {
      core.send(by(Core::response(up(phone, by(phone.request("INVITE"), each.from_ue)), 200), each.from_peer));
      leg = Leg::of_caller(after_grant(Side::access));
    } else {
      const Packet invite = down(phone, by(core.request("INVITE", phone), each.from_peer));
      phone.send(by(phone.response(invite, 200), each.from_ue));
      after_grant(Side::core);
      leg = Leg::of_callee(invite);
    }
    Components live = each.components;
    std::erase_if(live, [](const policy::Component& component) { return component.status == FlowStatus::removed; });
    EXPECT_EQ(latest.components, live);
    EXPECT_EQ(latest.action, Action::open);
    EXPECT_EQ(latest.ue_address, phone.address);
    EXPECT_EQ(policy::bucket_in(id), bucket_of(phone.address));
    const Packet bye = up(phone, phone.request("BYE", leg));
    EXPECT_EQ(node.policy_requests.at(0).reference, "pcrf.example");
    expect_closed();
    down(phone, reply(bye, 200));
  }
  EXPECT_EQ(node.refusals(), "");
}

TEST_F(Exchanges, ACallWithPreconditionsAsksOnceForEachAnswer_RX17) {
  const Packet invite = invite_from_alice();
  const Sip progress = with_peer_sdp(Core::response(invite, 183));
  Leg leg = Leg::of_caller(granted_down(progress));
  EXPECT_EQ(latest.icid, param(";" + invite.get("P-Charging-Vector"), "icid-value"));
  EXPECT_EQ(latest.public_identity, alice.address_of_record);
  down(alice, progress);
  down(alice, reply(up(alice, alice.request("PRACK", leg)), 200));
  const std::string moved = replaced(model::peer_audio, "5000", "6000");
  granted_down(with_peer_sdp(reply(up(alice, with_ue_sdp(alice.request("UPDATE", leg))), 200), moved));
  EXPECT_EQ(latest.action, Action::update);
  EXPECT_TRUE(latest.components.at(0).flows.at(0).filters.at(0).ends_with(" 6000"));
  // The 200 repeats an answer that the UPDATE has replaced.
  down(alice, with_peer_sdp(Core::response(invite, 200)));
  EXPECT_TRUE(nothing_asked());
}

TEST_F(Exchanges, AnOfferInAResponseIsAnsweredInThePrackOrTheAck) {
  for (const int status : {183, 200}) {
    const Packet invite = up(alice, alice.request("INVITE"));
    Leg leg = Leg::of_caller(down(alice, with_peer_sdp(Core::response(invite, status))));
    EXPECT_TRUE(nothing_asked());
    const std::string method = status == 200 ? "ACK" : "PRACK";
    EXPECT_EQ(granted_up(with_ue_sdp(alice.request(method, leg))).label(), method);
    EXPECT_EQ(latest.components, Components{model::audio(false)});
  }
}

TEST_F(Exchanges, ACalledPhonesOfferIsAnsweredInTheCoresAck) {
  const Packet invite = down(alice, core.request("INVITE", alice));
  Leg far = Leg::of_caller(up(alice, with_ue_sdp(alice.response(invite, 200))));
  EXPECT_EQ(granted_down(with_peer_sdp(core.request("ACK", far))).label(), "ACK");
  EXPECT_EQ(latest.components, Components{model::audio(true)});
}

TEST_F(Exchanges, APrackCanMakeAnOfferAndSdpCanBeInAMultipartBody) {
  Leg leg = Leg::of_caller(granted_down(with_peer_sdp(Core::response(invite_from_alice(), 183))));
  const Packet prack = up(alice, with_ue_sdp(alice.request("PRACK", leg), ue_both));
  granted_down(reply(prack, 200)
                   .with_body("multipart/mixed;boundary=b", "--b\r\nContent-Type: application/sdp\r\n\r\n" +
                                                                model::description("203.0.113.9", peer_both) +
                                                                "\r\n--b--\r\n"));
  EXPECT_EQ(latest.components, (Components{model::audio(true), model::video(true)}));
}

TEST_F(Exchanges, VideoComesAndGoesAndTheFarEndHolds_RX05_11) {
  Call call = authorized_call();
  change(call, ue_both, peer_both);
  after_grant(Side::access);
  EXPECT_EQ(latest.components, (Components{model::audio(true), model::video(true)}));
  const std::string no_video = "m=video 0 RTP/AVPF 99\r\n";
  const std::string holding = model::peer_audio + "a=sendonly\r\n" + no_video;
  const std::string held = model::ue_audio + "a=recvonly\r\n" + no_video;
  for (const bool first : {true, false}) {
    const Packet invite = down(alice, with_peer_sdp(core.request("INVITE", call.far), holding));
    granted_up(with_ue_sdp(alice.response(invite, 200), held));
    Components expected{model::audio(false, FlowStatus::enabled_downlink)};
    if (first) expected.push_back(model::removed(2, policy::MediaType::video));
    EXPECT_EQ(latest.components, expected);
  }
}

TEST_F(Exchanges, SdpInAFailureIsNoAnswerAndAFailedReinviteIsRolledBack) {
  Call call = authorized_call();
  down(alice, with_peer_sdp(reply(up(alice, with_ue_sdp(alice.request("UPDATE", call.ue), ue_both)), 488), peer_both));
  EXPECT_TRUE(nothing_asked());
  for (const bool is_silent : {false, true}) {
    const Packet invite = up(alice, with_ue_sdp(alice.request("INVITE", call.ue), ue_both));
    granted_down(with_peer_sdp(reply(invite, 183), peer_both));
    EXPECT_EQ(latest.components.size(), 2U);
    if (is_silent) {
      node.wait(235s);
    } else {
      EXPECT_EQ(outcome_from_core(reply(invite, 603)), "ue:603 INVITE, core:ACK / ");
    }
    EXPECT_EQ(grant().components, (Components{model::audio(true), model::removed(2, policy::MediaType::video)}));
  }
}

TEST_F(Exchanges, ForksShareASessionAndTheWinnerKeepsItsMediaAlone_RX19_20) {
  const Packet invite = invite_from_alice(ue_both);
  granted_down(with_peer_sdp(Core::response(invite, 183, "first"), peer_both));
  const policy::Request first = latest;
  EXPECT_FALSE(first.forked);
  granted_down(with_peer_sdp(Core::response(invite, 183, "second"), model::peer_audio + "m=video 0 RTP/AVPF 99\r\n",
                             "203.0.113.77"));
  EXPECT_TRUE(latest.forked);
  EXPECT_EQ(latest.id, first.id);
  EXPECT_EQ(latest.components, Components{model::forked_audio()});
  granted_down(Core::response(invite, 200, "second"));
  EXPECT_FALSE(latest.forked);
  EXPECT_EQ(latest.components, (Components{model::forked_audio(), model::removed(2, policy::MediaType::video)}));
}

TEST_F(Exchanges, OfTwoForksThatAnswerTheOneThatIsKeptHasTheBearer) {
  const Packet invite = invite_from_alice();
  Leg first = Leg::of_caller(granted_down(with_peer_sdp(Core::response(invite, 200, "first"))));
  Leg second = Leg::of_caller(
      down(alice, with_peer_sdp(Core::response(invite, 200, "second"), model::peer_audio, "203.0.113.77")));
  EXPECT_TRUE(nothing_asked());
  up(alice, alice.request("BYE", first));
  EXPECT_EQ(grant().components, Components{model::forked_audio()});
  up(alice, alice.request("BYE", second));
  expect_closed();
}

TEST_F(Exchanges, AForkThatRangFirstButAnsweredSecondDoesNotTakeTheBearer_RX20) {
  const Packet invite = invite_from_alice();
  down(alice, Core::response(invite, 180, "late"));
  granted_down(with_peer_sdp(Core::response(invite, 200, "winner")));
  Leg late = Leg::of_caller(
      down(alice, with_peer_sdp(Core::response(invite, 200, "late"), model::peer_audio, "203.0.113.77")));
  up(alice, alice.request("BYE", late));
  EXPECT_TRUE(nothing_asked());
}

TEST_F(Exchanges, AByeThatWeRefuseLeavesTheBearer) {
  Call call = authorized_call();
  const Sip bye = alice.request("BYE", call.ue).without("Security-Verify").plus("Subject", "");
  alice.send(bye.with("Subject", std::string(max_message_size - bye.text().size(), 'x')));
  EXPECT_EQ(outcome(), "ue:513 BYE / sip_too_large");
  EXPECT_TRUE(nothing_asked());
}

TEST_F(Exchanges, ACalledPhonesGatesAreShutUntilItAnswers_MT11_RX18) {
  const Packet invite = down(alice, with_peer_sdp(core.request("INVITE", alice)));
  granted_up(with_ue_sdp(alice.response(invite, 183)).plus("P-Early-Media", "sendrecv"));
  EXPECT_EQ(latest.components, Components{model::audio(false, FlowStatus::disabled)});
  granted_up(alice.response(invite, 200));
  EXPECT_EQ(latest.components, Components{model::audio(false)});
}

TEST_F(Exchanges, TheCoresEarlyMediaHeaderSetsTheGateOfEachStream_RX18) {
  settings.early_gates = control::EarlyGates::closed;
  const auto gates = [&] { return std::vector{latest.components.at(0).status, latest.components.at(1).status}; };
  const Packet invite = invite_from_alice(ue_both);
  Leg leg = Leg::of_caller(granted_down(with_peer_sdp(Core::response(invite, 183), peer_both)));
  EXPECT_EQ(gates(), (std::vector{FlowStatus::disabled, FlowStatus::disabled}));
  up(alice, alice.request("PRACK", leg).plus("P-Early-Media", "sendrecv"));
  granted_down(Core::response(invite, 180).plus("P-Early-Media", "sendonly, gated"));
  EXPECT_EQ(gates(), (std::vector{FlowStatus::enabled_downlink, FlowStatus::enabled_downlink}));
  granted_down(Core::response(invite, 180).plus("P-Early-Media", "sendrecv, recvonly"));
  EXPECT_EQ(gates(), (std::vector{FlowStatus::enabled, FlowStatus::enabled_uplink}));
  granted_down(Core::response(invite, 200));
  EXPECT_EQ(gates(), (std::vector{FlowStatus::enabled, FlowStatus::enabled}));
}

TEST_F(Exchanges, OnlyTheNetworkGivesPriorityAndNamesTheService) {
  const std::string service = "urn:urn-7:3gpp-service.ims.icsi.mmtel";
  const auto claiming = [&](const Sip& message) {
    return message.plus("Resource-Priority", "ets.0, wps.2").plus("P-Asserted-Service", service);
  };
  granted_down(with_peer_sdp(Core::response(up(alice, claiming(with_ue_sdp(alice.request("INVITE")))), 183)));
  EXPECT_EQ(latest.priority, std::nullopt);
  EXPECT_EQ(latest.application, "");
  granted_down(claiming(with_peer_sdp(Core::response(invite_from_alice(), 183))));
  EXPECT_EQ(latest.priority, 13);
  EXPECT_EQ(latest.application, service);

  down(alice, claiming(with_peer_sdp(core.request("INVITE", alice))));
  const policy::Request offer = grant();
  EXPECT_TRUE(offer.preliminary);
  EXPECT_EQ(offer.priority, 13);
  EXPECT_EQ(offer.components.at(0).flows.at(0).filters, Texts{"permit in 17 from 192.0.2.10 to 203.0.113.9 5000"});
}

TEST_F(Exchanges, TheAddressChoosesTheInterfaceAndThenTheAccessType) {
  settings.has_n5 = true;
  const auto interface_on = [&](const std::string& access) {
    const Packet invite = up(alice, with_ue_sdp(alice.request("INVITE").with("P-Access-Network-Info", access)));
    granted_down(with_peer_sdp(Core::response(invite, 183)));
    return latest.interface;
  };
  EXPECT_EQ(interface_on(radio_access), policy::Interface::rx);
  EXPECT_EQ(interface_on("3GPP-NR-TDD"), policy::Interface::n5);
  settings.rx_networks = {*Prefix::parse("192.0.2.0/24")};
  EXPECT_EQ(interface_on("3GPP-NR-TDD"), policy::Interface::rx);
  settings.n5_networks = {*Prefix::parse("192.0.2.0/25")};
  EXPECT_EQ(interface_on(radio_access), policy::Interface::n5);
  settings.has_n5 = false;
  EXPECT_EQ(interface_on("IEEE-802.3"), policy::Interface::rx);
  settings.exempt_networks = {*Prefix::parse("192.0.2.10/32")};
  down(alice, with_peer_sdp(Core::response(invite_from_alice(), 183)));
  EXPECT_TRUE(nothing_asked());
}

}  // namespace
}  // namespace pcscf::test
