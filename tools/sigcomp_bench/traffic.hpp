// The access-side messages of a VoLTE registration and call, with random tags, branches and nonces.
#pragma once

#include <string>
#include <vector>

#include "common/secret/random.hpp"

namespace pcscf::sigcomp {

enum class Way : uint8_t { up, down };

struct SipMessage {
  Way way = Way::up;
  std::string text;
  bool is_protected = true;
};

/// REGISTER, 401, REGISTER, 200.
std::vector<SipMessage> registration(Random& random);
/// Twelve messages: INVITE, 100, 183, PRACK, 200, UPDATE, 200, 180, 200, ACK, BYE, 200.
std::vector<SipMessage> call(Random& random);
/// An INVITE grown to `size` by attributes that differ from each other.
std::string large_invite(Random& random, size_t size);

}  // namespace pcscf::sigcomp
