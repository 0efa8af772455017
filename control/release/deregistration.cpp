#include "control/release/deregistration.hpp"

#include "control/observation/noting.hpp"
#include "control/release/release.hpp"

namespace pcscf::control {

Deregistered deregister(const ProcedureParts& parts, Ue& ue) {
  Context& context = parts.context;
  Deregistered ended{.calls = release_calls(parts, ue, {ReleaseCause::administrative})};
  for (; ue.bindings != nullptr; ++ended.registrations) {
    count_registration_end(context, ue, Counter::register_ended_by_operator);
    parts.ues.unbind(ue, *ue.bindings);
  }
  parts.ues.sets().remove(ue.temporary);
  UeTable::shorten_protection(ue, context.now + ue.timers(context.settings).transaction_timeout());
  parts.ues.settle(ue);
  return ended;
}

}  // namespace pcscf::control
