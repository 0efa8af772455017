// The limit on a UE's bandwidth, and the headers that policy adds.
#include "tests/control/policy/authorized.hpp"

namespace pcscf::test {
namespace {

using PolicyHeaders = Authorized;

class UeLimit : public Registered {
 protected:
  UeLimit() { node.settings.media.ue_max_kbps = 100; }
  void TearDown() override { EXPECT_TRUE(node.policy_requests.empty()); }

  Leg voice_call() {
    Leg leg = Leg::of_caller(
        down(alice, with_peer_sdp(Core::response(up(alice, with_ue_sdp(alice.request("INVITE"))), 200))));
    up(alice, alice.request("ACK", leg));
    return leg;
  }
};

TEST_F(UeLimit, CallsInBothDirectionsShareItUntilTheyEnd) {
  Leg first = voice_call();
  up(alice, with_ue_sdp(alice.request("INVITE")));
  alice.send(with_ue_sdp(alice.request("INVITE")));
  const Packet failure = alice.take();
  EXPECT_EQ(failure.label(), "488 INVITE");
  EXPECT_NE(failure.body.find("b=AS:2\r\n"), std::string::npos);
  EXPECT_EQ(outcome_from_core(with_peer_sdp(core.request("INVITE", alice))), "core:488 INVITE / media_over_ue_limit*2");
  EXPECT_EQ(down(bob, with_peer_sdp(core.request("INVITE", bob))).label(), "INVITE");
  up(alice, alice.request("BYE", first));
  voice_call();
}

TEST_F(UeLimit, AChangeThatWouldExceedItFailsAndTheCallKeepsWhatItHas) {
  Leg leg = voice_call();
  EXPECT_EQ(outcome_of(alice, with_ue_sdp(alice.request("UPDATE", leg), model::ue_audio + model::ue_video)),
            "ue:488 UPDATE / media_over_ue_limit");
  node.settings.media.ue_max_kbps = 10;
  down(alice, with_peer_sdp(reply(up(alice, with_ue_sdp(alice.request("UPDATE", leg))), 200)));
  node.wait(10s);
  EXPECT_EQ(outcome_of(alice, with_ue_sdp(alice.request("INVITE"))), "ue:486 INVITE / media_over_ue_limit");
}

TEST_F(UeLimit, SayingNothingOrAskingInTheAnswerDoesNotEscapeIt) {
  const std::string unstated = "m=audio 4000 RTP/AVP 0\r\n";
  EXPECT_EQ(outcome_of(alice, with_ue_sdp(alice.request("INVITE"), unstated + unstated)),
            "ue:488 INVITE / media_over_ue_limit");
  const Packet invite = down(alice, with_peer_sdp(core.request("INVITE", alice)));
  EXPECT_EQ(outcome_of(alice, with_ue_sdp(alice.response(invite, 200), unstated + "b=AS:500\r\n")),
            "core:488 INVITE, ue:ACK, ue:BYE / media_over_ue_limit");
}

TEST_F(UeLimit, ACallWhoseAnswerCannotBeReadCountsAsItsOffer) {
  for (int call = 0; call < 2; ++call) {
    const Packet invite = down(alice, with_peer_sdp(core.request("INVITE", alice)));
    up(alice, alice.response(invite, 200).with_body("application/sdp", "nonsense"));
  }
  node.refusals();
  EXPECT_EQ(outcome_from_core(with_peer_sdp(core.request("INVITE", alice))), "core:488 INVITE / media_over_ue_limit");
}

TEST_F(UeLimit, AnEmergencyCallIsExempt) {
  node.settings.emergency.next_hops = {{endpoint("198.51.100.3", 6060)}};
  const Packet invite = up(alice, with_ue_sdp(alice.request("INVITE", "urn:service:sos"), model::ue_video));
  EXPECT_EQ(down(alice, with_peer_sdp(Core::response(invite, 200), model::peer_video)).label(), "200 INVITE");
  voice_call();
}

const policy::AccessNews bearer_news{.charging_gateway = ip("198.51.100.77"),
                                     .charging_ids = {{std::string("\x00\x01\xab\xff", 4), {{1, 1}, {1, 2}}}}};

TEST_F(PolicyHeaders, TheCallersNextRequestAndEachModificationCarryTheAccessCharging_MO16) {
  const std::string expected =
      ";pdngw=198.51.100.77;eps-info=\"eps-item=1;eps-sig=no;ecid=0001ABFF;flow-id=({1,1},{1,2})\"";
  const Packet invite = invite_from_alice();
  Leg leg = Leg::of_caller(granted_down(with_peer_sdp(Core::response(invite, 183))));
  const std::string plain = invite.get("P-Charging-Vector");
  const auto vector_of = [&](const std::string& method) {
    return up(alice, alice.request(method, leg)).get("P-Charging-Vector");
  };
  EXPECT_EQ(vector_of("PRACK"), plain);
  node.notify({.id = id, .news = bearer_news});
  EXPECT_EQ(vector_of("PRACK"), plain + expected);
  EXPECT_EQ(vector_of("INFO"), plain);
  EXPECT_EQ(vector_of("UPDATE"), plain + expected);
}

TEST_F(PolicyHeaders, ACalleesReliableResponsesCarryItInTheFormOfN5_MO16) {
  settings = {.has_n5 = true, .signalling_path = false};
  const Packet invite = down(alice, with_peer_sdp(core.request("INVITE", alice)));
  alice.send(with_ue_sdp(alice.response(invite, 183)).plus("Require", "100rel"));
  decide(Outcome::granted, {.news = {.charging_gateway = ip("2001:db8:c::7"), .charging_ids = {{"a", {}}, {"b", {}}}}});
  EXPECT_TRUE(core.take()
                  .get("P-Charging-Vector")
                  .ends_with(";smf=[2001:db8:c::7];5gs-info=\"5gs-item=1;5gscid=61,5gs-item=2;5gscid=62\""));
  EXPECT_EQ(up(alice, alice.response(invite, 180)).get("P-Charging-Vector").find("smf"), std::string::npos);
}

TEST_F(PolicyHeaders, ATokenNamesTheEntityAndTheSessionAndGoesOnlyToThePhone_MO02) {
  EXPECT_FALSE(granted_down(with_peer_sdp(Core::response(invite_from_alice(), 183))).has("P-Media-Authorization"));
  settings.media_tokens = true;
  const Packet invite = invite_from_alice();
  const Packet progress = granted_down(with_peer_sdp(Core::response(invite, 183)).plus("P-Media-Authorization", "00"));
  std::array<char, 17> number{};
  std::snprintf(number.data(), number.size(), "%016lX", static_cast<uint64_t>(id));
  // AUTH_SESSION; 17 octets of AUTH_ENT_ID as a name, padded; 12 of SESSION_ID.
  EXPECT_EQ(progress.get("P-Media-Authorization"),
            std::string("0004") + "00110103" + "70637363662E6578616D706C65" + "000000" + "000C0200" + number.data());
  EXPECT_FALSE(invite.has("P-Media-Authorization"));
  EXPECT_FALSE(down(alice, Core::response(invite, 180)).has("P-Media-Authorization"));

  settings.has_rx = false;
  settings.token_entity = "192.0.2.1";
  EXPECT_TRUE(
      down(alice, core.request("INVITE", alice)).get("P-Media-Authorization").starts_with("000400080101C0000201"));
  EXPECT_FALSE(down(alice, core.request("MESSAGE", alice)).has("P-Media-Authorization"));
}

}  // namespace
}  // namespace pcscf::test
