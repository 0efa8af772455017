// Offers and answers, and the components that each pair must become. It needs no library, so that the tests of an
// encoding can start from the same cases.
#pragma once

#include <string>
#include <vector>

#include "control/policy/media_model.hpp"

namespace pcscf::test {

struct ModelCase {
  std::string name;
  std::string ue_address;
  /// The UE made the offer, as the caller does.
  bool ue_offered = true;
  std::string from_ue;
  std::string from_peer;
  std::vector<policy::Component> components;
};

namespace model {

using policy::Component;
using policy::FlowStatus;
using policy::FlowUsage;
using policy::MediaType;
using policy::SubComponent;

inline std::string description(const std::string& address, const std::string& media) {
  const std::string connection = (address.find(':') == std::string::npos ? "IN IP4 " : "IN IP6 ") + address;
  return "v=0\r\no=- 1 1 " + connection + "\r\ns=-\r\nc=" + connection + "\r\nt=0 0\r\n" + media;
}

inline const std::string ue_audio =
    "m=audio 4000 RTP/AVP 97 98\r\nb=AS:49\r\nb=RS:612\r\nb=RR:1837\r\na=rtpmap:97 AMR-WB/16000/1\r\n"
    "a=fmtp:97 mode-change-capability=2\r\na=rtpmap:98 telephone-event/16000\r\na=curr:qos local "
    "none\r\na=ptime:20\r\n";
inline const std::string peer_audio =
    "m=audio 5000 RTP/AVP 97\r\nb=AS:41\r\nb=RS:512\r\nb=RR:1537\r\na=rtpmap:97 AMR-WB/16000/1\r\n";
inline const std::string ue_video = "m=video 4002 RTP/AVPF 99\r\nb=AS:640\r\na=rtpmap:99 H264/90000\r\n";
inline const std::string peer_video = "m=video 5002 RTP/AVPF 99\r\nb=AS:512\r\na=rtpmap:99 H264/90000\r\n";

inline SubComponent media_flow(const std::string& uplink, const std::string& downlink, uint32_t number = 1) {
  return {number, FlowUsage::media, std::nullopt, {uplink, downlink}};
}
inline SubComponent rtcp_flow(const std::string& uplink, const std::string& downlink, uint32_t number = 2) {
  return {number, FlowUsage::rtcp, FlowStatus::enabled, {uplink, downlink}};
}

inline Component audio(bool ue_offered, FlowStatus status = FlowStatus::enabled) {
  const std::string of_ue =
      "m=audio 4000 RTP/AVP 97 98\na=rtpmap:97 AMR-WB/16000/1\na=fmtp:97 mode-change-capability=2\n"
      "a=rtpmap:98 telephone-event/16000\na=ptime:20\n";
  const std::string of_peer = "m=audio 5000 RTP/AVP 97\na=rtpmap:97 AMR-WB/16000/1\n";
  return {1,
          MediaType::audio,
          status,
          41'000,
          49'000,
          ue_offered ? 1537U : 1837U,
          ue_offered ? 512U : 612U,
          ue_offered ? std::vector{"uplink\noffer\n" + of_ue, "downlink\nanswer\n" + of_peer}
                     : std::vector{"downlink\noffer\n" + of_peer, "uplink\nanswer\n" + of_ue},
          {media_flow("permit in 17 from 192.0.2.10 to 203.0.113.9 5000",
                      "permit out 17 from 203.0.113.9 to 192.0.2.10 4000"),
           rtcp_flow("permit in 17 from 192.0.2.10 to 203.0.113.9 5001",
                     "permit out 17 from 203.0.113.9 to 192.0.2.10 4001")}};
}

inline Component video(bool ue_offered) {
  const std::string of_ue = "m=video 4002 RTP/AVPF 99\na=rtpmap:99 H264/90000\n";
  const std::string of_peer = "m=video 5002 RTP/AVPF 99\na=rtpmap:99 H264/90000\n";
  return {2,
          MediaType::video,
          FlowStatus::enabled,
          512'000,
          640'000,
          std::nullopt,
          std::nullopt,
          ue_offered ? std::vector{"uplink\noffer\n" + of_ue, "downlink\nanswer\n" + of_peer}
                     : std::vector{"downlink\noffer\n" + of_peer, "uplink\nanswer\n" + of_ue},
          {media_flow("permit in 17 from 192.0.2.10 to 203.0.113.9 5002",
                      "permit out 17 from 203.0.113.9 to 192.0.2.10 4002"),
           rtcp_flow("permit in 17 from 192.0.2.10 to 203.0.113.9 5003",
                     "permit out 17 from 203.0.113.9 to 192.0.2.10 4003")}};
}

inline Component removed(uint32_t number, MediaType type) {
  Component component;
  component.number = number;
  component.type = type;
  component.status = FlowStatus::removed;
  return component;
}

/// The audio of a second fork, which answers from 203.0.113.77.
inline Component forked_audio() {
  Component component = audio(true);
  component.flows = {media_flow("permit in 17 from 192.0.2.10 to 203.0.113.77 5000",
                                "permit out 17 from 203.0.113.77 to 192.0.2.10 4000"),
                     rtcp_flow("permit in 17 from 192.0.2.10 to 203.0.113.77 5001",
                               "permit out 17 from 203.0.113.77 to 192.0.2.10 4001")};
  return component;
}

inline void add_cases(std::vector<ModelCase>& cases, bool ue_offered) {
  const std::string role = ue_offered ? "_originating" : "_terminating";
  const auto add = [&](const std::string& name, const std::string& of_ue, const std::string& of_peer,
                       const std::vector<Component>& components) {
    cases.push_back({name + role, "192.0.2.10", ue_offered, description("192.0.2.10", of_ue),
                     description("203.0.113.9", of_peer), components});
  };
  const Component voice = audio(ue_offered);
  add("audio", ue_audio, peer_audio, {voice});
  add("video", ue_audio + ue_video, peer_audio + peer_video, {voice, video(ue_offered)});
  add("video_removed", ue_audio + "m=video 0 RTP/AVPF 99\r\n", peer_audio + "m=video 0 RTP/AVPF 99\r\n",
      {voice, removed(2, MediaType::video)});
  add("held_by_ue", ue_audio + "a=sendonly\r\n", peer_audio + "a=recvonly\r\n",
      {audio(ue_offered, FlowStatus::enabled_uplink)});
  add("held_by_peer", ue_audio + "a=recvonly\r\n", peer_audio + "a=sendonly\r\n",
      {audio(ue_offered, FlowStatus::enabled_downlink)});
  add("inactive", ue_audio + "a=inactive\r\n", peer_audio, {audio(ue_offered, FlowStatus::disabled)});
  add("rtcp_mux_at_one_end", ue_audio + "a=rtcp-mux\r\n", peer_audio, {voice});

  Component multiplexed = voice;
  multiplexed.flows.pop_back();
  multiplexed.uplink_bps = ue_offered ? 43'049 : 43'449;
  multiplexed.downlink_bps = ue_offered ? 51'049 : 51'449;
  add("rtcp_mux", ue_audio + "a=rtcp-mux\r\n", peer_audio + "a=rtcp-mux\r\n", {multiplexed});
  add("rtcp_mux_held", ue_audio + "a=rtcp-mux\r\na=sendonly\r\n", peer_audio + "a=rtcp-mux\r\na=recvonly\r\n",
      {multiplexed});
  Component multiplexed_video = video(ue_offered);
  multiplexed_video.flows.pop_back();
  multiplexed_video.uplink_bps = 537'600;
  multiplexed_video.downlink_bps = 672'000;
  add("rtcp_mux_without_shares", ue_audio + ue_video + "a=rtcp-mux\r\n", peer_audio + peer_video + "a=rtcp-mux\r\n",
      {voice, multiplexed_video});

  // As in TS 29.214 B.5.
  Component rtcp_first = voice;
  rtcp_first.flows[0].number = 2;
  rtcp_first.flows[1] = rtcp_flow("permit in 17 from 192.0.2.10 to 203.0.113.10 6000",
                                  "permit out 17 from 203.0.113.10 to 192.0.2.10 3000", 1);
  add("rtcp_on_a_lower_port", ue_audio + "a=rtcp: 3000\r\n", peer_audio + "a=rtcp:6000 IN IP4 203.0.113.10\r\n",
      {rtcp_first});

  Component over_ipv6 = voice;
  over_ipv6.flows = {media_flow("permit in 17 from 2001:db8:a::/64 to 2001:db8:f::9 5000",
                                "permit out 17 from 2001:db8:f::/64 to 2001:db8:a::10 4000"),
                     rtcp_flow("permit in 17 from 2001:db8:a::/64 to 2001:db8:f::9 5001",
                               "permit out 17 from 2001:db8:f::/64 to 2001:db8:a::10 4001")};
  cases.push_back({"ipv6" + role,
                   "2001:db8:a::10",
                   ue_offered,
                   description("2001:db8:a::10", ue_audio),
                   description("2001:db8:f::9", peer_audio),
                   {over_ipv6}});
}

}  // namespace model

inline std::vector<ModelCase> model_cases() {
  std::vector<ModelCase> cases;
  model::add_cases(cases, true);
  model::add_cases(cases, false);
  cases.push_back({"second_fork_originating",
                   "192.0.2.10",
                   true,
                   model::description("192.0.2.10", model::ue_audio),
                   model::description("203.0.113.77", model::peer_audio),
                   {model::forked_audio()}});
  return cases;
}

}  // namespace pcscf::test
