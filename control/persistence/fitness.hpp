// Whether what an earlier run admitted would be admitted now.
#pragma once

#include "control/context.hpp"
#include "control/ue/ue.hpp"

namespace pcscf::control {

/// False if the configuration no longer has the UE's scheme, algorithms, addresses, ports or roaming partner, or if the
/// token key is another.
bool fits_configuration(const Context& context, const Ue& ue);

}  // namespace pcscf::control
