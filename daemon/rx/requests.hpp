// A policy request as an AAR or STR (TS 29.214 5.6.1 and 5.6.5).
#pragma once

#include <string>

#include "control/policy/exchange.hpp"
#include "daemon/rx/settings.hpp"

namespace pcscf::rx {

/// Leaves agents room below 65,535 bytes, above which freeDiameter drops the connection: no phone's SDP may do that.
inline constexpr size_t max_request_size = 60'000;

/// What differs between the transmissions of one request.
struct Envelope {
  uint32_t hop_by_hop = 0;
  uint32_t end_to_end = 0;
  bool retransmitted = false;
  /// Whether to name the session's server in Destination-Host.
  bool to_own_server = true;
};

uint32_t command_of(const policy::Request& request);
/// The host in its Session-Id.
std::string_view opener_of(const policy::Request& request, const Settings& settings);

/// One that is too long loses its Codec-Data. Empty if that is not enough.
std::string encode(const policy::Request& request, const Envelope& envelope, const Settings& settings);

}  // namespace pcscf::rx
