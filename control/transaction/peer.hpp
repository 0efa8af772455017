// The other end of a transaction.
#pragma once

#include "common/memory/pool.hpp"
#include "common/plane/flow.hpp"
#include "control/settings.hpp"

namespace pcscf::control {

struct Ue;

struct Peer {
  Flow flow;
  /// The UE at that end. A message not bound to one connection goes on the SA set that it is using at that moment.
  Handle<Ue> follows;
  const TimerProfile* timers = nullptr;
  /// For a request: both UDP and TCP lead there.
  bool either_transport = false;
  /// Of what we send. It outlasts a change of `flow`.
  Coding coding = Coding::plain;
  /// The UE whose limit a server transaction counts towards.
  Handle<Ue> charged_to;

  bool is_reliable() const { return flow.transport != Transport::udp; }
};

}  // namespace pcscf::control
