// Brings a restored UE back to life.
#pragma once

#include "control/procedure_parts.hpp"

namespace pcscf::control {

/// Starts its timers, and deals with what did not outlive the last run: connections, transactions, and time. The UE may
/// be gone afterwards. Returns what that cost beyond the usual, in units of one plain UE.
unsigned resume(const ProcedureParts& parts, Ue& ue);

}  // namespace pcscf::control
