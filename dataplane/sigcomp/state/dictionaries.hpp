// The static dictionaries, which every message may read.
#pragma once

#include "dataplane/sigcomp/state/state.hpp"

namespace pcscf::sigcomp {

const State& sip_dictionary();
const State& presence_dictionary();

/// The SIP/SDP dictionary begins with this many bytes of strings, the most useful last.
inline constexpr uint16_t sip_dictionary_strings = 0x0d8c;

inline State dictionary_state(std::string_view value) {
  State state;
  append(state.value, bytes_of(value));
  Sha1 sha1;
  state.identify(sha1);
  return state;
}

}  // namespace pcscf::sigcomp
