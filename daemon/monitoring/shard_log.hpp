// Logs for the shards, which cannot: what they refused, in summary, and when one stalls.
#pragma once

#include <map>
#include <vector>

#include "daemon/monitoring/observed.hpp"

namespace pcscf::daemon {

class ShardLog {
 public:
  /// An `interval` of 0 gives no summaries.
  ShardLog(const Observed& node, Duration interval) : node_(node), interval_(interval) {}

  void check(const Readings& readings, Time now);

 private:
  void summarise_refusals(const Readings& readings);

  const Observed& node_;
  Duration interval_;
  Time next_summary_ = node_.started + interval_;
  std::map<std::string_view, uint64_t> told_;
  std::vector<bool> stalled_ = std::vector<bool>(node_.shards.size());
};

}  // namespace pcscf::daemon
