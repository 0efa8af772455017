// Whether a REGISTER may go to the core (TS 24.229 5.2.2.2, TS 33.203 7.1, RFC 3329 2.3).
#pragma once

#include <variant>

#include "control/procedure_parts.hpp"
#include "control/security/authorization.hpp"

namespace pcscf::control {

struct Admission {
  Credentials credentials;
  Offer offer;
  uint64_t ue_key;
};

/// `arrived_on` is null for a REGISTER in clear. A refusal's text is written to `scratch`.
std::variant<Admission, Refusal> admit_register(const ProcedureParts& parts, const Request& request,
                                                const SaSet* arrived_on, sip::Writer& scratch);

/// For any request on an established set: a Security-Verify must be that of one of the UE's established sets.
std::optional<Refusal> check_security_verify(const Context& context, const sip::Message& request, const SaSet& set,
                                             sip::Writer& scratch);

}  // namespace pcscf::control
