// The AgentX subagent, on a thread of its own. Nothing else ever waits for snmpd.
#pragma once

#include <future>
#include <memory>
#include <thread>

#include "daemon/monitoring/observed.hpp"
#include "daemon/monitoring/settings.hpp"

namespace pcscf::daemon::snmp {

/// A process makes at most one. `node` outlives it.
class Subagent {
 public:
  Subagent(const SnmpSettings& settings, const Observed& node);
  /// Leaves the thread behind if snmpd holds it up for a second.
  ~Subagent();

 private:
  class Worker;

  Alarms& alarms_;
  std::shared_ptr<Worker> worker_;
  std::future<void> ended_;
  std::thread thread_;
};

}  // namespace pcscf::daemon::snmp
