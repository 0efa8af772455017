// The objects and notifications of mib/PCSCF-MIB.txt. Their numbers are public.
#pragma once

#include "daemon/monitoring/observed.hpp"
#include "daemon/snmp/objects.hpp"

namespace pcscf::daemon::snmp {

/// Under netSnmpPlaypen, Net-SNMP's arc for experiments.
inline Oid pcscf_mib() { return {1, 3, 6, 1, 4, 1, 8072, 9999, 9999, 5060}; }

void add_pcscf_objects(Objects& objects, const Observed& node, Time now);
Notification notification_of(const Alarm& alarm, bool raised);

}  // namespace pcscf::daemon::snmp
