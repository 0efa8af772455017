// Where a call's messages meet policy. Each of these returns at once for a call that has none.
#pragma once

#include <string>

#include "control/procedure_parts.hpp"

namespace pcscf::control {

// In the order in which a request meets them.

/// Whether a request is the CANCEL of an INVITE that waits, and so now waits too.
bool cancel_waits(const ProcedureParts& parts, const Request& cancel, const Ue& ue, Sender sender);
/// Whether a request has been put behind a message of its call that waits. It is handled again in its turn.
bool request_waits_its_turn(const ProcedureParts& parts, const Request& request, const Ue& ue, Sender sender);
/// Refuses an offer that would take the UE's calls together over their limit. Any text goes to `scratch`.
std::optional<Refusal> check_ue_bandwidth(const ProcedureParts& parts, const Ue& ue, const sip::Message& request,
                                          Sender sender, sip::Writer& scratch);
/// An initial request has opened `session`, and is about to be forwarded.
void begin_call_policy(const ProcedureParts& parts, Session& session, const sip::Message& request);
/// Takes in a request of a dialog that has passed all checks. If it must wait for the server, it is handled again then.
bool request_waits_for_server(const ProcedureParts& parts, const Request& request, const Session& session,
                              Sender sender);

/// Gives a response to its transaction, now or when it may go.
void deliver_response(const ProcedureParts& parts, ClientTransaction& client, const sip::Message& response);
/// A request in a dialog has had no final response.
void note_unanswered(const ProcedureParts& parts, const Ue& ue, const sip::Message& request, Sender sender);

/// The access-network-charging-info that a message from `ue` is to carry, from its first semicolon, or empty.
std::string access_charging_for(const ProcedureParts& parts, const Ue& ue, const sip::Message& message);
/// Adds P-Media-Authorization to a message for `ue`, if it is to have one.
void add_media_token(const ProcedureParts& parts, const Ue& ue, const sip::Message& message, sip::Splice& splice);

/// We are ending a dialog ourselves, or with a null `dialog` the call's set-up.
void note_released(Context& context, const Session& session, const Dialog* dialog);
/// `session` is about to be destroyed.
void end_call_policy(Context& context, Session& session);

}  // namespace pcscf::control
