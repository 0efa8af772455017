// The other end of a transaction.
#pragma once

#include "common/memory/pool.hpp"
#include "common/plane/flow.hpp"
#include "control/settings.hpp"

namespace pcscf::control {

struct Ue;

struct Peer {
  Flow flow;
  /// When set, each datagram goes on the SA set that this UE is using at that moment.
  Handle<Ue> follows;
  const TimerProfile* timers = nullptr;

  bool is_reliable() const { return flow.transport != Transport::udp; }
};

}  // namespace pcscf::control
