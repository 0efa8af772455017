// P-Charging-Vector (RFC 7315 5.6, TS 24.229 4.5).
#pragma once

#include "control/context.hpp"
#include "control/sip/message.hpp"
#include "control/sip/writer.hpp"

namespace pcscf::control {

/// Whether inter-operator identifiers are sent. An emergency call that stays in this network has none.
enum class Charging : uint8_t { between_operators, local };
/// A new IMS charging identifier, as a view into `out`.
std::string_view make_icid(Context& context, sip::Writer& out);

/// A parameter of the message's P-Charging-Vector, or empty.
std::string_view charging_param(const sip::MessageIndex& message, std::string_view name);

/// The header line for a request from a UE. `access` is further parameters, each after its semicolon.
void write_request_vector(const Context& context, sip::Writer& out, std::string_view icid, Charging charging,
                          std::string_view access = {});

/// The header line for a UE's responses to `request`, as a view into `out`.
std::string_view write_response_vector(const Context& context, sip::Writer& out, const sip::MessageIndex& request,
                                       std::string_view icid, Charging charging);

}  // namespace pcscf::control
