// The sender's Via, and ours.
#pragma once

#include "control/sip/splice.hpp"
#include "control/transaction/branch.hpp"

namespace pcscf::control {

/// Where responses go when no SA decides it (RFC 3261 18.2.2, RFC 3581 4). Always to the address it came from.
Flow reply_flow(const Flow& arrival, const sip::Via& via);

/// Records the true source in the top Via (RFC 3261 18.2.1, RFC 3581 4, TS 24.229 5.2.2.2 and 5.2.6.3.1).
void stamp_source(sip::Splice& splice, const sip::Message& request, const Flow& arrival, const Flow& reply);

/// Whether the sender names another address than the one its packet came from.
bool is_behind_nat(const sip::Via& via, const Flow& arrival);

/// In a response that still has our Via: gives the sender's `keep` a value, if it offered one (RFC 6223 4.4).
void grant_keepalive(sip::Splice& splice, const sip::Message& response, Duration interval);

/// Copies our own request to `out` with another transport in our Via.
void rewrite_transport(sip::Writer& out, const sip::Message& request, Transport transport);
/// The value of our Via.
void write_via(sip::Writer& out, Transport transport, const Endpoint& sent_by, const Branch& branch);

}  // namespace pcscf::control
