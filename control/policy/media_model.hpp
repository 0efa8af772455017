// The media of a session as a policy server is told of it (TS 29.213 6.2). Rx and N5 are two encodings of this.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace pcscf::policy {

/// The values are those of Rx (TS 29.214 5.3).
enum class MediaType : uint32_t { audio, video, data, application, control, text, message, other = 0xffffffff };
enum class FlowStatus : uint8_t { enabled_uplink, enabled_downlink, enabled, disabled, removed };
enum class FlowUsage : uint8_t { media, rtcp, signalling };

/// One IP flow each way: RTP, its RTCP, or SIP.
struct SubComponent {
  uint32_t number = 0;
  FlowUsage usage = FlowUsage::media;
  /// In place of the component's.
  std::optional<FlowStatus> status;
  /// Up to two IPFilterRules: "permit in ..." for the uplink, "permit out ..." for the downlink.
  std::vector<std::string> filters;

  bool operator==(const SubComponent&) const = default;
};

/// One m-line, numbered from 1. Number 0 is the signalling path.
struct Component {
  uint32_t number = 0;
  MediaType type = MediaType::audio;
  FlowStatus status = FlowStatus::enabled;
  std::optional<uint32_t> uplink_bps;
  std::optional<uint32_t> downlink_bps;
  /// RTCP's share for receivers and for senders (RFC 3556).
  std::optional<uint32_t> rr_bps;
  std::optional<uint32_t> rs_bps;
  /// Up to two, each in the form of Codec-Data (TS 29.214 5.3.7).
  std::vector<std::string> codecs;
  std::vector<SubComponent> flows;

  bool operator==(const Component&) const = default;
};

}  // namespace pcscf::policy
