// Makes UEs and SA sets as an earlier run had them.
#include "control/ue/ue_table.hpp"

namespace pcscf::control {

Ue* UeTable::restore(uint64_t ue_key, const IpAddress& address, std::string_view private_identity,
                     uint64_t device_key) {
  Ue* known = find(ue_key);
  // An emergency caller that has registered keeps its call.
  if (known != nullptr && known->is_anonymous() && known->device_key == 0 && !private_identity.empty())
    identify(*known, private_identity);
  if (known != nullptr && (known->address != address || known->private_identity.view() != private_identity))
    remove(*std::exchange(known, nullptr));
  Ue* const ue = find_or_create(ue_key, address, private_identity);
  if (ue == nullptr) return nullptr;
  if (known == nullptr && ue->is_anonymous()) ++anonymous_count_;

  while (ue->bindings != nullptr) unbind(*ue, *ue->bindings);
  dissociate(*ue);
  ue->subscription = {};
  if (ue->device_key != 0) by_identity_.erase(ues_.index_of(*ue));
  ue->device_key = device_key;
  if (device_key != 0) by_identity_.insert(identity_key(private_identity), ues_.index_of(*ue));
  return ue;
}

SaSet* SaTable::restore(const SaSet& stored, const SaMarks& marks) {
  SaSet* const set = sets_.create(stored);
  return set != nullptr ? install(*set, marks) : nullptr;
}

}  // namespace pcscf::control
