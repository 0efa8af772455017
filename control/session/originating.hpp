// Requests from a UE, other than REGISTER, and their responses (TS 24.229 5.2.6.3).
#pragma once

#include "control/procedure_parts.hpp"

namespace pcscf::control {

/// `ue` has authenticated, and the request came from it.
void handle_originating_request(const ProcedureParts& parts, const Request& request, Ue& ue);
void handle_originating_response(const ProcedureParts& parts, ClientTransaction& client, const sip::Message& response);

}  // namespace pcscf::control
