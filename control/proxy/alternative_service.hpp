// Refusals that tell a UE what to do instead, in an application/3gpp-ims+xml body (TS 24.229 7.6).
#pragma once

#include "control/context.hpp"
#include "control/proxy/request.hpp"
#include "control/routing/flow_token.hpp"

namespace pcscf::control {

struct AlternativeService {
  std::string_view type;
  /// Holds nothing that XML would need escaped.
  std::string_view reason;
  std::string_view action;
};

/// Adds the body, and our identity so that the UE may believe it: the Path of `registration`, if that names one.
/// The text goes to `scratch`, after the refusal's own headers if it has any there.
Refusal with_alternative_service(const Context& context, Refusal refusal, const FlowToken& registration,
                                 const AlternativeService& service, sip::Writer& scratch);

}  // namespace pcscf::control
