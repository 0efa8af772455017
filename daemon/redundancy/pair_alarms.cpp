#include "daemon/redundancy/pair_alarms.hpp"

namespace pcscf::daemon {

std::string describe_key_mismatch(const KeyIds& ours, const KeyIds& theirs, const std::string& whose) {
  std::string files = ours.token != theirs.token ? "token.key" : "";
  if (ours.record != theirs.record) files += files.empty() ? "store.key" : " and store.key";
  if (files.empty()) return {};
  return "this node and " + whose + " differ in " + files + "; give the standby the active node's, and restart it";
}

void PairAlarms::report(const std::string& subject, const std::string& trouble) {
  const Time now = steady_now();
  if (trouble.empty()) {
    if (since_.erase(subject) > 0) alarms_.clear(AlarmKind::redundancy_lost, subject);
  } else if (now - since_.try_emplace(subject, now).first->second >= patience_) {
    alarms_.raise(AlarmKind::redundancy_lost, subject, trouble);
  }
}

}  // namespace pcscf::daemon
