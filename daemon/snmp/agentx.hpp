// Net-SNMP's agent library. Its state is global: a process makes one of these, once, and uses it on one thread.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "daemon/snmp/objects.hpp"

namespace pcscf::daemon::snmp {

/// It reads no file and writes none. Any call may wait for as long as snmpd hangs.
class AgentX {
 public:
  /// Tries once to connect. `objects` gives what there is now in the `subtrees`.
  AgentX(const std::string& socket_path, const std::vector<Oid>& subtrees, std::function<const Objects&()> objects);
  AgentX(const AgentX&) = delete;
  ~AgentX();

  bool is_connected() const { return connected_; }
  void connect();
  /// Answers what has come, or waits up to a tenth of a second.
  void serve();
  void notify(const Notification& notification);
  /// snmpd's sysUpTime, in hundredths of a second.
  uint64_t master_ticks() const;

 private:
  std::function<const Objects&()> objects_;
  bool connected_ = false;
};

}  // namespace pcscf::daemon::snmp
