// What the SNMP subagent counts.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::daemon::snmp {

// clang-format off
#define PCSCF_SNMP_COUNTERS(X) \
  X(snmp_connected, gauge, "1 while the subagent has a session with snmpd.") \
  X(snmp_notifications, event, "Notifications passed to snmpd.") \
  X(snmp_notifications_lost, refusal, "Notifications dropped because too many waited for snmpd.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_SNMP_COUNTERS);

}  // namespace pcscf::daemon::snmp
