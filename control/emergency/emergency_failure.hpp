// An emergency request has failed in the core (TS 24.229 5.2.10.2 to 5.2.10.4).
#pragma once

#include "control/procedure_parts.hpp"

namespace pcscf::control {

/// Tries another E-CSCF, or answers 380. False if the failure is to be handled like any other. `status` is 0 when
/// nobody answered.
bool rescue_emergency_request(const ProcedureParts& parts, ClientTransaction& client, uint16_t status);

/// Answers the request of `client` with 380.
void redirect_failed_emergency(const ProcedureParts& parts, ClientTransaction& client);

}  // namespace pcscf::control
