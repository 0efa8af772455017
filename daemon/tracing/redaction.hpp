// Takes key material out of text that is to be shown to someone.
#pragma once

#include <span>
#include <string>

namespace pcscf::daemon {

/// Overwrites each key with as many X, so that lengths stay right. It parses nothing, and so works on any text, whole
/// or broken: ck and ik; SDES, MIKEY and k= keys and ICE passwords; and a body that is encoded and might hide them.
void mask_keys(std::span<char> text);

inline std::string without_keys(std::string text) {
  mask_keys(text);
  return text;
}

}  // namespace pcscf::daemon
