// What is done to a session's messages in both directions: session timers (RFC 4028 8), the offer in a 200
// (TS 24.229 6.2), and keeping the session table in step.
#pragma once

#include "control/procedure_parts.hpp"

namespace pcscf::control {

/// Before any request is forwarded.
void supervise_request(const Settings& settings, sip::Splice& splice, const sip::Message& request, Relay& relay);

/// After a request in a dialog has been forwarded. It may end the session.
void track_request(const ProcedureParts& parts, const SessionTable::Match& match, const sip::Message& request,
                   Sender sender);

/// Before a response is passed on. `route_set` is the one that a response to a UE's initial request gives.
void track_response(const ProcedureParts& parts, ClientTransaction& client, const sip::Message& response,
                    sip::Splice& splice, std::string_view route_set);

}  // namespace pcscf::control
