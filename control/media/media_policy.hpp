// Which media a session may have (TS 24.229 6.2). We judge SDP and never change it.
#pragma once

#include <optional>

#include "control/proxy/request.hpp"
#include "control/settings.hpp"

namespace pcscf::control {

/// Whether every description in the message keeps to the policy.
bool allows_media(const MediaSettings& policy, const sip::MessageIndex& message);

/// 488 with what is allowed, or 486 if nothing is, for a request that breaks the policy. The text goes to `scratch`.
std::optional<Refusal> check_media(const Settings& settings, const sip::Message& request, sip::Writer& scratch);

/// The same for an offer that asks for more than `kbps`. None if the offer cannot be read.
std::optional<Refusal> refuse_bandwidth(const MediaSettings& policy, std::string_view offer, uint32_t kbps,
                                        Counter counter, sip::Writer& scratch);

}  // namespace pcscf::control
