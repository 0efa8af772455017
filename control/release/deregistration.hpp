// A registration ended by the operator.
#pragma once

#include "control/procedure_parts.hpp"

namespace pcscf::control {

struct Deregistered {
  unsigned registrations = 0;
  unsigned calls = 0;
};

/// Releases the UE's calls and forgets its registrations. Its SAs last as long as the BYEs may need them. Neither the
/// UE nor its S-CSCF is told, as TS 24.229 5.2.5 gives a P-CSCF no means to. It may remove `ue`.
Deregistered deregister(const ProcedureParts& parts, Ue& ue);

}  // namespace pcscf::control
