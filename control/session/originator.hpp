// Who a UE's initial request is from (TS 24.229 5.2.6.3.1 and 5.2.6.3.3).
#pragma once

#include "control/context.hpp"
#include "control/ue/identity.hpp"

namespace pcscf::control {

struct Originator {
  Identity served;
  std::optional<Identity> alternative;

  /// From plays no part, and nothing that the UE wrote becomes an identity unless it is registered.
  static std::optional<Originator> of(Context& context, const Ue& ue, const sip::Message& request, Registered among);

  /// Gives an emergency centre both a SIP and a tel identity, if the implicit set has them.
  void complete_for_emergency();

  /// P-Asserted-Identity and what goes with it. A privileged sender's own assertion stands.
  void write_headers(sip::Writer& out, const sip::Message& request, bool privileged) const;
};

}  // namespace pcscf::control
