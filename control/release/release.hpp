// Calls ended by the P-CSCF (TS 24.229 5.2.8.1).
#pragma once

#include "control/procedure_parts.hpp"
#include "control/release_order.hpp"

namespace pcscf::control {

/// Applies `order` to each call of `ue`, and returns how many there were.
unsigned release_calls(const ProcedureParts& parts, Ue& ue, const ReleaseOrder& order);
/// Ends one call now, whatever the cause.
void release_call(const ProcedureParts& parts, Session& session, const ReleaseOrder& given);
/// Ends one confirmed dialog now.
void release_dialog(const ProcedureParts& parts, const SessionTable::Match& match, const ReleaseOrder& order);
/// A call has lasted too long, or has kept a stream whose bearer is lost.
void release_overdue(const ProcedureParts& parts, Session& session);

/// The bearers of the m-lines with these bits are lost, or are back.
void lose_media(const ProcedureParts& parts, Session& session, uint32_t media, std::string_view access_reason);
void recover_media(const ProcedureParts& parts, Session& session, uint32_t media);
/// `text` if it can be the value of a Reason header, or else empty.
std::string_view usable_access_reason(std::string_view text);

/// Fails a call's set-up. The callee gets a CANCEL, unless it has answered.
void refuse_call(const ProcedureParts& parts, Session& session, const Refusal& refusal, bool is_answered);
/// Acknowledges a 2xx that the caller will not see, and hangs up on its sender.
void decline_answer(const ProcedureParts& parts, const Session& session, const sip::Message& response);

/// One of our BYEs has had its answer, or will have none.
void finish_release(const ProcedureParts& parts, const ClientTransaction& client);

}  // namespace pcscf::control
