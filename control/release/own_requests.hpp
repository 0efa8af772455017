// Requests that we send in a dialog in the name of one of its ends (TS 24.229 5.2.8.1.2).
#pragma once

#include "control/procedure_parts.hpp"
#include "control/release_order.hpp"

namespace pcscf::control {

/// The Reason line of a BYE or CANCEL.
void write_reason(sip::Writer& out, const ReleaseOrder& order);
/// Returns whether it left.
bool send_bye(const ProcedureParts& parts, const SessionTable::Match& match, Sender sender, const ReleaseOrder& order);
/// For the 2xx to the initial INVITE.
void send_ack(const ProcedureParts& parts, const SessionTable::Match& match, Sender sender);

}  // namespace pcscf::control
