// From SDP to components (TS 29.213 6.2).
#include "control/policy/derivation.hpp"
#include "control/policy/known_flows.hpp"
#include "tests/control/policy/authorized.hpp"

namespace pcscf::test {
namespace {

Components derived(const std::string& of_ue, const std::string& of_peer, const std::string& ue_names = "192.0.2.10",
                   const std::string& peer_names = "203.0.113.9") {
  return policy::derive_components({model::description(ue_names, of_ue), model::description(peer_names, of_peer)},
                                   ip("192.0.2.10"));
}

TEST(PolicyModel, EachCaseGivesItsComponents_RX05to12) {
  for (const ModelCase& each : model_cases()) {
    EXPECT_EQ(policy::derive_components({each.from_ue, each.from_peer, each.ue_offered}, ip(each.ue_address)),
              each.components)
        << each.name;
  }
}

TEST(PolicyModel, AUeGetsFiltersForItsOwnAddressWhateverItNames) {
  for (const std::string named : {"192.0.2.20", "2001:db8:a::20", "any", "192.0.2.0/24", "192.0.2.20 to any"})
    EXPECT_EQ(derived(model::ue_audio, model::peer_audio, named), Components{model::audio(true)}) << named;
  EXPECT_EQ(derived(model::ue_audio + "c=IN IP4 192.0.2.20\r\na=rtcp:4001 IN IP4 192.0.2.20\r\n", model::peer_audio),
            Components{model::audio(true)});
  EXPECT_TRUE(policy::names_other_address(model::description("192.0.2.20", model::ue_audio), ip("192.0.2.10")));
  EXPECT_FALSE(policy::names_other_address(model::description("192.0.2.10", model::ue_audio), ip("192.0.2.10")));
}

TEST(PolicyModel, APeerWithoutAUsableAddressIsAny) {
  for (const std::string named : {"media.far.example", "2001:db8:f::9", "1.2.3.4,5.6.7.8"}) {
    EXPECT_EQ(derived(model::ue_audio, model::peer_audio, "192.0.2.10", named).at(0).flows.at(0).filters,
              (Texts{"permit in 17 from 192.0.2.10 to any 5000", "permit out 17 from any to 192.0.2.10 4000"}));
  }
  EXPECT_EQ(derived(model::ue_audio, model::peer_audio, "192.0.2.10", "0.0.0.0").at(0).status,
            FlowStatus::enabled_downlink);
}

TEST(PolicyModel, CodecDataHasNoKeysAndOnlyPlainLinesOfBoundedSize) {
  std::string extra = "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:secret\r\na=fmtp:98 \x1b[0m\r\na=fmtp:98 \xff\r\n";
  extra += "a=fmtp:98 " + std::string(600, 'x') + "\r\n";
  EXPECT_EQ(derived(model::ue_audio + extra, model::peer_audio), Components{model::audio(true)});
  for (int i = 0; i < 100; ++i) extra += "a=fmtp:98 " + std::string(100, 'x') + "\r\n";
  EXPECT_LE(derived(model::ue_audio + extra, model::peer_audio).at(0).codecs.at(0).size(), 2048U);
  EXPECT_EQ(derived("m=audio 4000 RTP/AVP 97\x01\r\n", model::peer_audio).at(0).codecs.size(), 1U);
  EXPECT_TRUE(derived(model::ue_audio + "a=fmtp:97 x\ndownlink\nanswer\r\n", model::peer_audio).empty());
}

TEST(PolicyModel, NumbersAtTheirLimitsDoNotWrap) {
  const Components components = derived("m=audio 65535 RTP/AVP 0\r\nb=AS:4294967295\r\n", "m=audio 5000 RTP/AVP 0\r\n");
  EXPECT_EQ(components.at(0).downlink_bps, UINT32_MAX);
  EXPECT_EQ(components.at(0).flows.size(), 1U);
}

TEST(PolicyModel, ADirectionAndABandwidthAreInheritedFromTheSession) {
  const std::string of_ue =
      replaced(model::description("192.0.2.10", "a=sendonly\r\nm=audio 4000 RTP/AVP 0\r\n"), "t=0", "b=AS:80\r\nt=0");
  const std::string of_peer =
      model::description("203.0.113.9", "a=inactive\r\nm=audio 5000 RTP/AVP 0\r\na=sendrecv\r\n");
  const Components components = policy::derive_components({of_ue, of_peer}, ip("192.0.2.10"));
  EXPECT_EQ(components.at(0).status, FlowStatus::enabled_uplink);
  EXPECT_EQ(components.at(0).uplink_bps, 80'000U);
  EXPECT_EQ(components.at(0).downlink_bps, 80'000U);
}

TEST(PolicyModel, TcpFlowsBothWaysAndHasNoRtcp_RX07) {
  const Components components =
      derived("m=message 9 TCP/MSRP *\r\na=setup:active\r\na=sendonly\r\n", "m=message 2855 TCP/MSRP *\r\n");
  EXPECT_EQ(components.at(0).type, policy::MediaType::message);
  EXPECT_EQ(components.at(0).status, FlowStatus::enabled);
  EXPECT_EQ(components.at(0).flows, std::vector{model::media_flow("permit in 6 from 192.0.2.10 to 203.0.113.9 2855",
                                                                  "permit out 6 from 203.0.113.9 to 192.0.2.10")});
}

TEST(PolicyModel, FlowsKeepTheirNumbersAndOnlyWhatTheServerHasIsRemoved_RX09) {
  const auto known = policy::KnownFlows::of(derived(model::ue_audio + "a=rtcp:3000\r\n", model::peer_audio));
  Components changed = derived(model::ue_audio + "a=rtcp-mux\r\n" + model::ue_video,
                               model::peer_audio + "a=rtcp-mux\r\nm=video 0 RTP/AVP 0\r\n");
  known.express_change(changed, false);
  ASSERT_EQ(changed.size(), 1U);
  EXPECT_EQ(changed[0].flows.at(0).number, 2U);
  EXPECT_EQ(changed[0].flows.at(1), (policy::SubComponent{1, policy::FlowUsage::rtcp, FlowStatus::removed, {}}));
}

}  // namespace
}  // namespace pcscf::test
