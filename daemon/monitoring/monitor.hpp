// Watches the running node, and shows it to Prometheus and SNMP. Each of the three has a thread.
#pragma once

#include <memory>

#include "daemon/config/config.hpp"
#include "daemon/monitoring/health.hpp"
#include "daemon/shard/shards.hpp"

namespace pcscf::daemon {

/// The shards, the fast path and `health` outlive it. No absent peer or taken port keeps it from starting.
class Monitor {
 public:
  Monitor(const Config& config, Shards& shards, const dataplane::FastPath& fast_path, Health& health);
  ~Monitor();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace pcscf::daemon
