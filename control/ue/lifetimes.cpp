// TS 24.229 5.2.2.2 and table 5.2.2-1: how one SA set follows another, and when they and registrations end.
#include <algorithm>

#include "control/observation/noting.hpp"
#include "control/session/session_table.hpp"
#include "control/ue/ue_table.hpp"

namespace pcscf::control {

void UeTable::establish(Ue& ue) {
  SaSet& set = *std::exchange(ue.temporary, nullptr);
  sets_.temporary().remove(sets_.handle_of(set).index);
  // The new set lives at least as long as the one it follows, which other registrations may need.
  set.expires = ue.newest != nullptr ? ue.newest->expires : context_.now;

  SaSet* const origin = sets_.find(set.origin.set);
  for (SaSet** old : {&ue.newest, &ue.previous}) {
    if (*old != origin) sets_.remove(*old);
  }
  // A UE that starts again in clear subscribes again too. Its calls may go on.
  if (!set.origin.set) sessions_.discard_subscriptions(ue);
  ue.newest = &set;
  ue.previous = origin;
  ue.previous_in_use = origin != nullptr;
}

void UeTable::note_use(SaSet& set) {
  Ue& ue = *set.ue;
  if (!ue.previous_in_use || &set != ue.newest) return;
  ue.previous_in_use = false;
  context_.journal.touch(ue);
  const Time deadline = context_.now + ue.timers(context_.settings).transaction_timeout();
  ue.previous->expires = std::min(ue.previous->expires, deadline);
  wheel_.set(ue.timer, context_.now, ues_.index_of(ue));
}

void UeTable::on_sa_wear(SaSet& set, SaWear wear) {
  context_.count(wear == SaWear::high ? Counter::sa_worn : Counter::sa_exhausted);
  set.worn = true;
  context_.journal.touch(*set.ue);
  if (wear == SaWear::high) return;
  set.expires = context_.now;
  settle(*set.ue);
}

void UeTable::shorten_protection(Ue& ue, Time deadline) {
  if (ue.association != nullptr) ue.association->expires = std::min(ue.association->expires, deadline);
  for (SaSet* set : {ue.newest, ue.previous}) {
    if (set != nullptr) set->expires = std::min(set->expires, deadline);
  }
}

void UeTable::settle(Ue& ue) {
  const bool was_authenticated = ue.is_authenticated();
  const Time next_binding = expire_bindings(ue);
  // An emergency call outlives the registration that it was made on, or the lack of one.
  if (ue.is_authenticated() && ue.protection_expires() <= context_.now && sessions_.has_emergency_call(ue) &&
      (ue.newest == nullptr || !ue.newest->worn)) {
    ue.protection_expires() = context_.now + sa_grace;
  }
  if (ue.association != nullptr && ue.association->expires <= context_.now) dissociate(ue);
  const Time next_set = ue.association != nullptr ? ue.association->expires : expire_sets(ue);
  if (!ue.is_authenticated()) {
    if (ue.temporary == nullptr) return remove(ue);
    // Only a challenge is left, and it must inherit nothing.
    sessions_.discard_all(ue);
    ue.subscription = {};
    ue.privileged = false;
    if (was_authenticated) close_compartment(ue);
    while (ue.bindings != nullptr) unbind(ue, *ue.bindings);
  }
  context_.journal.touch(ue);
  wheel_.set(ue.timer, std::min({next_binding, next_set, ue.subscription.due}), ues_.index_of(ue));
}

Time UeTable::expire_bindings(Ue& ue) {
  Time next = Time::max();
  for (Binding *binding = ue.bindings, *following = nullptr; binding != nullptr; binding = following) {
    following = binding->next;
    if (binding->expires > context_.now) {
      next = std::min(next, binding->expires);
      continue;
    }
    count_registration_end(context_, ue, Counter::register_expired);
    unbind(ue, *binding);
    if (ue.bindings == nullptr) shorten_protection(ue, context_.now + sa_grace);
  }
  return next;
}

Time UeTable::expire_sets(Ue& ue) {
  const Time now = context_.now;
  if (ue.temporary != nullptr && ue.temporary->expires <= now) {
    context_.count(Counter::sa_challenge_unanswered);
    note_challenge_expired(context_, ue);
    sets_.remove(ue.temporary);
  }
  if (ue.newest != nullptr && ue.newest->expires <= now) sets_.remove(ue.newest);
  if (ue.previous != nullptr && (ue.previous->expires <= now || ue.newest == nullptr)) sets_.remove(ue.previous);

  // We stop sending on the old set while a transaction still fits into its life.
  const Duration margin = ue.timers(context_.settings).transaction_timeout();
  if (ue.previous == nullptr || ue.previous->expires - margin <= now) ue.previous_in_use = false;

  Time next = ue.previous_in_use ? ue.previous->expires - margin : Time::max();
  for (const SaSet* set : {ue.temporary, ue.newest, ue.previous}) {
    if (set != nullptr) next = std::min(next, set->expires);
  }
  return next;
}

}  // namespace pcscf::control
