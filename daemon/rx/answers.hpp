// An AAA or STA as a policy answer (TS 29.214 5.6.2 and 5.6.6).
#pragma once

#include "control/policy/exchange.hpp"
#include "daemon/diameter/message.hpp"
#include "daemon/rx/settings.hpp"

namespace pcscf::rx {

/// The outcome is `unreachable` for a protocol error, and `unanswered` if `message` is no answer to `request`.
policy::Answer read_answer(const diameter::Message& message, const policy::Request& request, const Settings& settings);

}  // namespace pcscf::rx
