// Judges the core's peers by what all shards have seen of them. It has no clock.
#pragma once

#include <map>
#include <span>
#include <string>

#include "control/locating/peer_record.hpp"
#include "daemon/monitoring/hysteresis.hpp"
#include "daemon/monitoring/peers.hpp"
#include "daemon/monitoring/settings.hpp"

namespace pcscf::daemon {

/// A peer is down while it has answered no shard since it last failed one.
class CorePeers {
 public:
  CorePeers(const AlarmSettings& settings, Peers& peers) : settings_(settings), peers_(peers) {}

  /// `records` are those of every shard.
  void check(std::span<const control::PeerRecord> records, Time now);

 private:
  AlarmSettings settings_;
  Peers& peers_;
  std::map<std::string, Hysteresis> states_;
};

}  // namespace pcscf::daemon
