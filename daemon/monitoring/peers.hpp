// The servers that the daemon's clients talk to, as the shell, SNMP and the metrics list them.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "daemon/monitoring/alarms.hpp"

namespace pcscf::daemon {

struct PeerStatus {
  /// "core", "rx", "n5" or "redis".
  std::string protocol;
  std::string address;
  bool up = false;
  /// Its name if it is up, otherwise why it is down.
  std::string detail;
};

/// For any thread but a shard's.
class Peers {
 public:
  explicit Peers(Alarms& alarms) : alarms_(alarms) {}

  /// Raises or clears peer_down.
  void report(const PeerStatus& status) {
    const std::lock_guard lock(mutex_);
    const std::string subject = status.protocol + ' ' + status.address;
    peers_[subject] = status;
    if (status.up) return alarms_.clear(AlarmKind::peer_down, subject);
    alarms_.raise(AlarmKind::peer_down, subject, status.detail);
  }

  void forget(const std::string& protocol, const std::string& address) {
    const std::lock_guard lock(mutex_);
    peers_.erase(protocol + ' ' + address);
    alarms_.clear(AlarmKind::peer_down, protocol + ' ' + address);
  }

  std::vector<PeerStatus> list() const {
    const std::lock_guard lock(mutex_);
    std::vector<PeerStatus> all;
    all.reserve(peers_.size());
    for (const auto& [subject, status] : peers_) all.push_back(status);
    return all;
  }

 private:
  Alarms& alarms_;
  mutable std::mutex mutex_;
  std::map<std::string, PeerStatus> peers_;
};

}  // namespace pcscf::daemon
