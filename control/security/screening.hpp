// What may not cross the edge of the network, in any message (TS 24.229 5.2.1, RFC 3325).
#pragma once

#include "control/context.hpp"
#include "control/sip/splice.hpp"

namespace pcscf::control {

/// Removes what only the network may say, and what is meant for us alone. False if the message must not go on.
[[nodiscard]] bool screen_from_ue(Context& context, sip::Splice& splice, const sip::MessageIndex& message,
                                  bool privileged);

/// Removes what a UE may not see. False if the message must not go on.
[[nodiscard]] bool screen_towards_ue(Context& context, sip::Splice& splice, const sip::MessageIndex& message);

}  // namespace pcscf::control
