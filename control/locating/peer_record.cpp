// The locator's account of the core's peers, for the operator.
#include <algorithm>

#include "control/locating/locator.hpp"

namespace pcscf::control {

void Locator::refresh_configured() {
  std::vector<PeerRecord> records;
  for (const std::vector<NextHop>* hops : context_.settings.configured_hops()) {
    for (const CorePeer& peer : peers_of(*hops)) {
      if (std::ranges::count(records, peer.endpoint, &PeerRecord::endpoint) > 0) continue;
      const PeerRecord* const known = find_configured(peer.endpoint);
      records.push_back(known != nullptr ? *known : PeerRecord{peer.endpoint});
    }
  }
  configured_ = std::move(records);
}

PeerRecord* Locator::find_configured(const Endpoint& peer) {
  const auto found = std::ranges::find(configured_, peer, &PeerRecord::endpoint);
  return found == configured_.end() ? nullptr : &*found;
}

std::vector<PeerRecord> Locator::peer_records() const {
  std::vector<PeerRecord> records = configured_;
  for (const DownPeer& down : down_) {
    if (std::ranges::count(configured_, down.endpoint, &PeerRecord::endpoint) == 0)
      records.push_back({.endpoint = down.endpoint, .silent = context_.now});
  }
  return records;
}

}  // namespace pcscf::control
