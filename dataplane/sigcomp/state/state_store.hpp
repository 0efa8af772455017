// The states that one peer has saved here (RFC 3320 6.2, RFC 4896 5 and 6).
#pragma once

#include <vector>

#include "dataplane/sigcomp/state/state.hpp"
#include "dataplane/sigcomp/wire/reason.hpp"

namespace pcscf::sigcomp {

/// Stores share nothing, even where two hold the same state, so no peer can reach or detect another's.
class StateStore {
 public:
  /// Makes room as needed. `state` is identified, and costs no more than `state_memory`.
  void create(const State& state, size_t state_memory);
  /// Does nothing unless exactly one state matches.
  void free(Bytes partial_id);

  struct Found {
    const State* state = nullptr;
    Reason failure = Reason::none;
  };
  /// Looks here and among the static dictionaries.
  Found find(Bytes partial_id) const;

  size_t size() const { return states_.size(); }

 private:
  std::vector<State> states_;  // Oldest first.
};

}  // namespace pcscf::sigcomp
