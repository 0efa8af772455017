// Having the access network tell a UE that we have lost to register anew (TS 24.229 5.2.6.4.1, TS 29.214 4.4.7).
#pragma once

#include "control/context.hpp"
#include "control/routing/flow_token.hpp"
#include "control/sip/message.hpp"

namespace pcscf::control {

struct Ue;

/// An initial request from a trusted peer has found no registration by `token`. `ue` is null if that is gone too.
void ask_for_restoration(Context& context, const sip::Message& request, const FlowToken& token, const Ue* ue);

}  // namespace pcscf::control
