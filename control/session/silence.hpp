// A forwarded request, other than REGISTER, got no final response.
#pragma once

#include "control/procedure_parts.hpp"

namespace pcscf::control {

void handle_silence(const ProcedureParts& parts, ClientTransaction& client, Silence silence);

}  // namespace pcscf::control
