// Calls ended by the P-CSCF (TS 24.229 5.2.8.1).
#pragma once

#include "control/procedure_parts.hpp"
#include "control/release_order.hpp"

namespace pcscf::control {

/// Applies `order` to each call of `ue`, and returns how many there were.
unsigned release_calls(const ProcedureParts& parts, Ue& ue, const ReleaseOrder& order);
/// Ends one confirmed dialog now.
void release_dialog(const ProcedureParts& parts, const SessionTable::Match& match, const ReleaseOrder& order);
/// A call has lasted too long, or has kept a stream whose bearer is lost.
void release_overdue(const ProcedureParts& parts, Session& session);

/// One of our BYEs has had its answer, or will have none.
void finish_release(const ProcedureParts& parts, const ClientTransaction& client);

}  // namespace pcscf::control
