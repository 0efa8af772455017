// How far a shard is behind its ports, its inbox and its sockets. The fast path measures; the control plane decides.
#pragma once

#include <cstdint>

#include "common/time/clock.hpp"

namespace pcscf {

struct InputBacklog {
  /// What this turn delivers arrived no earlier than this.
  Time since;
  /// The most frames in a row that have been taken from one queue without emptying it. 0 if this turn emptied them all.
  uint32_t run = 0;
};

}  // namespace pcscf
