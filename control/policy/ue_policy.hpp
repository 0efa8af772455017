// What policy keeps for one UE.
#pragma once

#include "common/memory/pool.hpp"
#include "common/memory/stored_text.hpp"

namespace pcscf::control {

struct PolicySession;

struct UePolicy {
  /// The session for its signalling path.
  Handle<PolicySession> path;
  /// From its record, until it is resumed: the sessions of the calls that were being set up.
  StoredText interrupted;
  /// The access type that it last named is one that N5 serves.
  bool on_n5_access = false;
  /// The bearer that carries its SIP is reported lost.
  bool unreachable = false;
};

}  // namespace pcscf::control
