// OPTIONS to the configured core peers, so that requests go round one that is down without first waiting for it.
#pragma once

#include "control/procedure_parts.hpp"

namespace pcscf::control {

class HealthChecks {
 public:
  explicit HealthChecks(const ProcedureParts& parts)
      : parts_(parts), next_round_(parts.context.now + parts.context.settings.core.health_check_interval) {}

  void on_time();
  /// For when the interval may have become shorter.
  void bring_forward() {
    next_round_ = std::min(next_round_, parts_.context.now + parts_.context.settings.core.health_check_interval);
  }

 private:
  void check(const CorePeer& peer);

  const ProcedureParts& parts_;
  Time next_round_;
};

}  // namespace pcscf::control
