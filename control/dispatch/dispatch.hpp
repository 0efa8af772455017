// Decides who sent a message, and so which procedure it is for.
#pragma once

#include "control/procedure_parts.hpp"
#include "control/registration/registration.hpp"

namespace pcscf::control {

/// With a reason to `shed` it, a request that is no retransmission is refused.
void dispatch_from_access(const ProcedureParts& parts, Registration& registration, const Flow& flow,
                          const sip::Message& message, std::optional<Counter> shed = {});
void dispatch_from_core(const ProcedureParts& parts, const Flow& flow, const sip::Message& message,
                        std::optional<Counter> shed = {});

/// Deals with line ends alone, and with STUN (RFC 5626 4.4). False if `text` is neither.
bool handle_keepalive(const ProcedureParts& parts, const Flow& flow, std::string_view text);
/// Counts a message with a fault, and answers it if it is a request that can be answered.
void refuse_malformed(const ProcedureParts& parts, const Request& request);

/// Whether a request is an OPTIONS for this node itself.
bool asks_after_us(const Settings& settings, Side side, const sip::Message& request);
void answer_options(const ProcedureParts& parts, const Request& request);

}  // namespace pcscf::control
