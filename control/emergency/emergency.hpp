// Recognising and turning down emergency requests (TS 24.229 5.2.10).
#pragma once

#include <optional>

#include "control/context.hpp"
#include "control/proxy/request.hpp"
#include "control/routing/flow_token.hpp"

namespace pcscf::control {

/// The service URN that a Request-URI stands for, as a view into the settings; empty if it is no emergency.
std::string_view emergency_urn(const EmergencySettings& settings, const sip::Uri& target);

/// Whether a request is initial and asks for an emergency service.
bool is_emergency_request(const EmergencySettings& settings, const sip::Message& request);

/// Whether the Contact of a REGISTER has the `sos` parameter.
bool is_emergency_registration(const sip::MessageIndex& request);

/// Whether the cell that the UE names is in none of our networks, or its SDP asks for circuit-switched media.
bool must_call_elsewhere(const EmergencySettings& settings, const sip::MessageIndex& request);

/// The 380 that sends a UE to another way of calling. Its text goes to `scratch`.
Refusal redirect_emergency(const Context& context, Counter reason, const FlowToken& registration, std::string_view urn,
                           sip::Writer& scratch);

/// Our Resource-Priority line, if the network uses one.
void write_emergency_priority(sip::Writer& out, const EmergencySettings& settings);

}  // namespace pcscf::control
