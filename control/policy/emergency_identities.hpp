// The emergency registration of a roamer whose home network we cannot reach: the policy server says who is at the
// address, and we answer the REGISTER ourselves (TS 24.229 5.2.10.1, TS 29.214 A.5).
#pragma once

#include <vector>

#include "control/policy/policy_sessions.hpp"
#include "control/procedure_parts.hpp"

namespace pcscf::control {

class EmergencyIdentities {
 public:
  static constexpr size_t max_waiting = 256;

  EmergencyIdentities(const ProcedureParts& parts, PolicySessions& sessions) : parts_(parts), sessions_(sessions) {}

  /// For a REGISTER outside any SA that has no way home. False if it is not one of these, or there is no room.
  bool take(const Request& request);
  void on_answer(PolicySession& session, const policy::Answer& answer);

 private:
  struct Waiting {
    policy::SessionId id{};
    StoredText text;
    Flow flow;
    Peer reply_to;
    uint64_t key = 0;
  };

  void accept(const Request& request, const policy::AccessNews& news);
  Ue* find_or_create_ue(const Flow& flow, std::string_view private_identity);

  const ProcedureParts& parts_;
  PolicySessions& sessions_;
  std::vector<Waiting> waiting_;
};

}  // namespace pcscf::control
