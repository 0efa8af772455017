// The summary and method statistics of SIP-COMMON-MIB (RFC 4780 7.2).
#pragma once

#include "daemon/monitoring/observed.hpp"
#include "daemon/snmp/objects.hpp"

namespace pcscf::daemon::snmp {

inline Oid sip_summary_table() { return {1, 3, 6, 1, 2, 1, 149, 1, 3, 1}; }
inline Oid sip_method_table() { return {1, 3, 6, 1, 2, 1, 149, 1, 4, 1}; }

/// `start_ticks` is snmpd's sysUpTime when the counting began, or 0 if that was before snmpd started.
void add_sip_objects(Objects& objects, const Observed& node, uint64_t start_ticks);

}  // namespace pcscf::daemon::snmp
