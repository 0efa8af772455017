// The session by which we hear that a registered UE has lost the bearer for SIP (TS 29.214 4.4.5).
#pragma once

#include "control/context.hpp"
#include "control/policy/exchange.hpp"
#include "control/sip/message.hpp"

namespace pcscf::control {

struct PolicySession;
struct Ue;

/// The home network has accepted this REGISTER. The registration waits for nothing that follows from it.
void watch_signalling_path(Context& context, Ue& ue, const sip::MessageIndex& request);
/// The UE has no registration left.
void unwatch_signalling_path(Context& context, Ue& ue);

void ask_for_path(Policy& state, PolicySession& session);
void on_path_answer(Policy& state, PolicySession& session, const policy::Answer& answer);
void on_path_notice(Policy& state, PolicySession& session, const policy::Notice& notice);

}  // namespace pcscf::control
