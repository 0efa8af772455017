// The limit on the transactions that one UE has begun.
#pragma once

#include "control/emergency/emergency.hpp"
#include "control/session/session_table.hpp"

namespace pcscf::control {

inline bool is_at_transaction_limit(const Settings& settings, const Ue& ue) {
  return ue.transaction_count >= settings.overload.ue_transactions && !ue.privileged;
}

/// At its limit a UE can still hang up and call for help, until it has a quarter as many again.
inline bool may_exceed_transaction_limit(const Settings& settings, const Ue& ue, const sip::Message& request) {
  constexpr uint32_t least_reserve = 32;
  const uint32_t limit = settings.overload.ue_transactions;
  if (request.method() == sip::Method::ack) return true;
  return ue.transaction_count < limit + std::max(limit / 4, least_reserve) &&
         (request.method() == sip::Method::bye || is_emergency_request(settings.emergency, request) ||
          (!request.to.tag.empty() && SessionTable::has_emergency_call(ue)));
}

}  // namespace pcscf::control
