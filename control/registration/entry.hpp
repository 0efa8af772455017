// Where a REGISTER enters the home network, if it may (TS 24.229 5.2.2.1 steps 5 to 7, 5.2.2.7 and 5.2.10.5).
#pragma once

#include <optional>

#include "control/procedure_parts.hpp"

namespace pcscf::control {

/// Whether the Request-URI names the home domain of a roaming partner.
bool is_roamer(const CoreSettings& core, const sip::Uri& home);

/// Refuses while draining, and for a home domain that we have no way to. Any text goes to `scratch`.
std::optional<Refusal> check_entry(const Context& context, const sip::Message& request, sip::Writer& scratch);

/// For an emergency registration that has no way home.
Refusal refuse_emergency_registration(const Context& context, const sip::Message& request, sip::Writer& scratch);

/// Also writes the Route that the target needs.
Target aim_register(const ProcedureParts& parts, sip::Splice& splice, const sip::Message& request, bool emergency);

}  // namespace pcscf::control
