// What makes a node one of a pair.
#pragma once

#include <vector>

#include "common/net/address.hpp"
#include "common/time/clock.hpp"

namespace pcscf::daemon {

struct RedundancySettings {
  /// Where the two nodes hear from each other. `local` also names this node in Redis.
  Endpoint local;
  Endpoint peer;
  /// Hosts whose answers to ICMP echo show that a side's link works.
  std::vector<IpAddress> access_witnesses;
  std::vector<IpAddress> core_witnesses;
  Duration lease{1500};
  Duration lease_alone = std::chrono::seconds(60);

  bool enabled() const { return local.port != Port::none; }
};

}  // namespace pcscf::daemon
