// Sends to a peer.
#pragma once

#include <string_view>

#include "control/transaction/peer.hpp"
#include "control/ue/ue_table.hpp"

namespace pcscf::control {

class Transmitter {
 public:
  Transmitter(Context& context, UeTable& ues) : context_(context), ues_(ues) {}

  /// What was meant for an SA set that is gone is dropped.
  void send(Peer& peer, std::string_view message) const {
    const Ue* const ue = peer.is_reliable() ? nullptr : ues_.find(peer.follows);
    if (ue != nullptr && ue->set_in_use() != nullptr) peer.flow = ues_.sets().flow_towards_ue(*ue->set_in_use());
    if (peer.flow.sa_set && ues_.sets().find(peer.flow.sa_set) == nullptr) return context_.count(Counter::sa_set_gone);
    context_.output.send(peer.flow, message);
  }

 private:
  Context& context_;
  UeTable& ues_;
};

}  // namespace pcscf::control
