// From SDP to the media that a policy server is told of (TS 29.213 6.2).
#pragma once

#include <string_view>

#include "common/net/address.hpp"
#include "control/policy/media_model.hpp"

namespace pcscf::policy {

/// What each end has said of the session. The answer is empty while there is only an offer.
struct SdpPair {
  std::string_view from_ue;
  std::string_view from_peer;
  bool ue_offered = true;
};

/// A bit for each m-line that may flow that way.
struct Gates {
  uint32_t uplink = UINT32_MAX;
  uint32_t downlink = UINT32_MAX;

  bool operator==(const Gates&) const = default;
};

/// The bit of the m-line or component with this number, or 0 if no m-line can have it.
constexpr uint32_t media_bit(uint32_t number) { return number >= 1 && number <= 32 ? 1U << (number - 1) : 0; }

/// One component for each m-line, or none if a description cannot be read. The UE's end of every filter is `ue`,
/// whatever its SDP says.
std::vector<Component> derive_components(const SdpPair& pair, const IpAddress& ue, const Gates& gates = {});

/// Whether a description asks for media at an address other than `ue`.
bool names_other_address(std::string_view description, const IpAddress& ue);

/// What a stream without b=AS counts as.
inline constexpr uint32_t assumed_kbps = 64;
/// The sum of b=AS over the streams that both ends keep, by the end that asks for more.
uint32_t demand_kbps(const SdpPair& pair);

}  // namespace pcscf::policy
