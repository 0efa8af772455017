// One shard's policy state, and the way to it for what a server says.
#pragma once

#include "control/policy/emergency_identities.hpp"
#include "control/policy/policy_call.hpp"
#include "control/procedure_parts.hpp"

namespace pcscf::control {

struct Policy {
  /// Sets Context::policy.
  explicit Policy(const ProcedureParts& procedure_parts);

  void on_answer(policy::Answer answer);
  /// False if the session is unknown.
  bool on_notice(const policy::Notice& notice);
  void on_time();

  const ProcedureParts& parts;
  Context& context;
  PolicySessions sessions;
  TimerWheel wheel;
  Pool<PolicyCall> calls;
  EmergencyIdentities identities;

  /// The held message that is now being acted on, and its call.
  const HeldMessage* resumed = nullptr;
  const PolicyCall* resumed_call = nullptr;

  /// A subscriber whose restoration was asked for lately.
  struct Restoration {
    uint64_t imsi = 0;
    Time until;
  };
  std::array<Restoration, 256> restorations{};
};

}  // namespace pcscf::control
