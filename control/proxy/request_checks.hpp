// RFC 3261 16.3: what a proxy checks in a well-formed request before it looks at where it goes.
#pragma once

#include <optional>

#include "control/proxy/request.hpp"

namespace pcscf::control {

/// A refusal's headers are written to `scratch`.
std::optional<Refusal> check_request(const sip::Message& request, sip::Writer& scratch);

}  // namespace pcscf::control
