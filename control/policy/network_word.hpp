// What a call's headers say of its treatment, where it is the network that says it.
#pragma once

#include "control/policy/policy_call.hpp"

namespace pcscf::control {

/// Takes the call's priority and service from a message that came from the core.
void note_treatment(Context& context, PolicyCall& call, const sip::Message& from_core);

/// The gates of an early dialog before any P-Early-Media.
policy::Gates first_gates(const Settings& settings, const Session& session);
/// What the P-Early-Media of a message makes of them, if it says anything and its sender may (RFC 5009 8).
std::optional<policy::Gates> gates_asked_in(const Settings& settings, const Session& session,
                                            const sip::Message& message, bool from_ue);

}  // namespace pcscf::control
