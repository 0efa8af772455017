// How the daemon reports on itself. The initial values are the defaults.
#pragma once

#include <cstdint>
#include <string>

#include "common/net/address.hpp"
#include "common/time/clock.hpp"
#include "daemon/log.hpp"

namespace pcscf::daemon {

struct AlarmSettings {
  /// How long a condition must last to raise its alarm, and be gone to clear it.
  Duration raise_after{2000};
  Duration clear_after{5000};
  uint32_t capacity_percent = 90;
  /// So many within `icv_window` are a burst.
  uint32_t icv_failures = 100;
  Duration icv_window = std::chrono::seconds{10};
};

struct MetricsSettings {
  bool enabled = true;
  IpAddress address = *IpAddress::parse("127.0.0.1");
  Port port{9560};
};

struct SnmpSettings {
  /// Empty for no subagent.
  std::string agentx_socket;
  Duration retry = std::chrono::seconds{5};
};

struct MonitoringSettings {
  LogFormat log_format = LogFormat::text;
  /// 0 for no summaries.
  Duration refusal_summary = std::chrono::seconds{10};
  /// A shard that has taken no turn for this long has stalled.
  Duration stall{2000};
  AlarmSettings alarms;
  MetricsSettings metrics;
  SnmpSettings snmp;
};

}  // namespace pcscf::daemon
