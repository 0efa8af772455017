// Requests for a UE, and its responses (TS 24.229 5.2.6.4).
#pragma once

#include "control/procedure_parts.hpp"

namespace pcscf::control {

/// The request came from a trusted peer, and its top Route holds `token`, which is genuine and names `ue`.
void handle_terminating_request(const ProcedureParts& parts, const Request& request, Ue& ue, const FlowToken& token);
void handle_terminating_response(const ProcedureParts& parts, ClientTransaction& client, const sip::Message& response);

Refusal refuse_for_missing_ue(const Settings& settings, const sip::Message& request);
/// What a response shares with its request. In an initial request the UE chooses the To tag.
inline uint64_t dialog_fingerprint(const Context& context, const sip::Message& message, bool in_dialog) {
  return context.hash(message.call_id, message.from.tag, in_dialog ? message.to.tag : "");
}

}  // namespace pcscf::control
