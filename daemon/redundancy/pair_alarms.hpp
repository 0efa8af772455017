// What the operator is told about a pair: redundancy_lost, under one subject for each cause.
#pragma once

#include <map>
#include <string>

#include "daemon/monitoring/alarms.hpp"
#include "daemon/redundancy/roll_call.hpp"

namespace pcscf::daemon {

/// Empty if the keys are the same. `whose` names the holder of `theirs`.
std::string describe_key_mismatch(const KeyIds& ours, const KeyIds& theirs, const std::string& whose);

class PairAlarms {
 public:
  /// A trouble is raised once it has lasted for `patience`.
  PairAlarms(Alarms& alarms, Duration patience) : alarms_(alarms), patience_(patience) {}

  /// An empty `trouble` clears the subject.
  void report(const std::string& subject, const std::string& trouble);

 private:
  Alarms& alarms_;
  Duration patience_;
  std::map<std::string, Time> since_;
};

}  // namespace pcscf::daemon
