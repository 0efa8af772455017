// The UDP socket over which the standby vouches for the active node.
#pragma once

#include <string>

#include "common/os/descriptor.hpp"
#include "common/secret/secret.hpp"
#include "daemon/redundancy/lease.hpp"
#include "daemon/redundancy/settings.hpp"

namespace pcscf::daemon {

/// It never waits.
class PeerLink {
 public:
  /// Throws std::runtime_error. The key outlives it.
  PeerLink(const RedundancySettings& settings, const HashKey& key, std::string pair);

  void send(const LeaseMessage& message) const;
  /// Hands `lease` what has come, and sends its answers. Returns how many datagrams were not genuine.
  unsigned serve(Lease& lease) const;

 private:
  const HashKey& key_;
  std::string pair_;
  Endpoint peer_;
  Descriptor socket_;
};

}  // namespace pcscf::daemon
