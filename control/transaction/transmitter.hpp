// Sends to a peer.
#pragma once

#include <string_view>

#include "control/transaction/peer.hpp"
#include "control/ue/ue_table.hpp"

namespace pcscf::control {

class Transmitter {
 public:
  Transmitter(Context& context, UeTable& ues) : context_(context), ues_(ues) {}

  /// If the UE is gone, the flow still names its last SA set, and the fast path drops the message.
  void send(Peer& peer, std::string_view message) const {
    const Ue* const ue = peer.flow.sa_set && peer.flow.stream == StreamId::none ? ues_.find(peer.follows) : nullptr;
    if (ue != nullptr && ue->set_in_use() != nullptr) {
      const Transport transport = peer.flow.transport;
      peer.flow = ues_.sets().flow_towards_ue(*ue->set_in_use());
      peer.flow.transport = transport;
    }
    context_.output.send(peer.flow, message);
  }

 private:
  Context& context_;
  UeTable& ues_;
};

}  // namespace pcscf::control
