// The sender's Via, and ours.
#pragma once

#include "control/sip/splice.hpp"
#include "control/transaction/branch.hpp"

namespace pcscf::control {

/// Where responses go when no SA decides it (RFC 3261 18.2.2, RFC 3581 4). Always to the address it came from.
Flow reply_flow(const Flow& arrival, const sip::Via& via);

/// Records the true source in the top Via (RFC 3261 18.2.1, RFC 3581 4, TS 24.229 5.2.2.2 and 5.2.6.3.1).
void stamp_source(sip::Splice& splice, const sip::Message& request, const Flow& arrival, const Flow& reply);

/// The value of our Via.
void write_via(sip::Writer& out, Transport transport, const Endpoint& sent_by, const Branch& branch);

}  // namespace pcscf::control
