// An item of state (RFC 3320 3.3.3).
#pragma once

#include <algorithm>

#include "dataplane/sigcomp/wire/bytes.hpp"
#include "dataplane/sigcomp/wire/sha1.hpp"

namespace pcscf::sigcomp {

/// What an item costs of the state memory, beyond its value.
inline constexpr uint32_t state_overhead = 64;
inline constexpr uint16_t min_state_id_size = 6;
inline constexpr uint16_t max_state_id_size = 20;

struct State {
  Buffer value;
  uint16_t address = 0;
  uint16_t instruction = 0;
  uint16_t minimum_access_length = min_state_id_size;
  uint16_t priority = 0;
  Digest id{};

  size_t cost() const { return value.size() + state_overhead; }
  Bytes short_id() const { return Bytes(id).first(min_state_id_size); }
  bool matches(Bytes partial_id) const {
    return partial_id.size() <= id.size() && std::equal(partial_id.begin(), partial_id.end(), id.begin());
  }

  /// Sets `id` from the other fields (RFC 3320 9.4.9).
  void identify(Sha1& sha1) {
    std::array<uint8_t, 8> fields{};
    store_word(&fields[0], value.size());
    store_word(&fields[2], address);
    store_word(&fields[4], instruction);
    store_word(&fields[6], minimum_access_length);
    id = sha1.add(fields).add(value).finish();
  }
};

}  // namespace pcscf::sigcomp
