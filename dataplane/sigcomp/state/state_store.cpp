#include "dataplane/sigcomp/state/state_store.hpp"

#include "dataplane/sigcomp/state/dictionaries.hpp"

namespace pcscf::sigcomp {

void StateStore::create(const State& state, size_t state_memory) {
  std::erase_if(states_, [&](const State& other) { return other.id == state.id; });
  size_t used = state.cost();
  for (const State& other : states_) used += other.cost();
  while (used > state_memory) {
    const auto victim = std::ranges::min_element(states_, {}, &State::priority);
    used -= victim->cost();
    states_.erase(victim);
  }
  states_.push_back(state);
}

void StateStore::free(Bytes partial_id) {
  const auto matches = [&](const State& state) { return state.matches(partial_id); };
  if (std::ranges::count_if(states_, matches) == 1) std::erase_if(states_, matches);
}

StateStore::Found StateStore::find(Bytes partial_id) const {
  const State* found = nullptr;
  bool unique = true;
  const auto consider = [&](const State& state) {
    if (!state.matches(partial_id)) return;
    if (found != nullptr && found->id != state.id) unique = false;
    found = &state;
  };
  consider(sip_dictionary());
  consider(presence_dictionary());
  for (const State& state : states_) consider(state);

  if (!unique) return {nullptr, Reason::id_not_unique};
  if (found == nullptr || partial_id.size() < found->minimum_access_length) return {nullptr, Reason::state_not_found};
  return {found};
}

}  // namespace pcscf::sigcomp
