// An RAR or ASR as a policy notice (TS 29.214 5.6.3 and 5.6.7).
#pragma once

#include <optional>
#include <string>

#include "control/policy/exchange.hpp"
#include "daemon/diameter/base.hpp"

namespace pcscf::rx {

/// The error answer to a request that is no RAR or ASR that we can act on (RFC 6733 7).
std::optional<std::string> refusal_of(const diameter::Message& request, const diameter::Identity& self);

/// Of a request that was not refused. None if its Session-Id cannot be one of ours.
std::optional<policy::Notice> read_notice(const diameter::Message& request);

}  // namespace pcscf::rx
