// The keys for the log, alarms, metrics and SNMP.
#include "daemon/config/key.hpp"

namespace pcscf::daemon {
namespace {

Type<IpAddress> listening_address() {
  const auto read = [](const Value& value) {
    if (const auto address = IpAddress::parse(read_text(value))) return *address;
    throw BadValue(in_quotes(read_text(value)) + R"( is not an IP address; write it like "127.0.0.1" or "::")");
  };
  return {"IP address", read, [](const IpAddress& address) { return in_quotes(address.to_string()); }};
}

void add_alarm_keys(std::vector<Key>& keys, AlarmSettings& alarms) {
  const auto delay = duration(Duration{1}, 0, 3'600'000);
  keys.push_back(key("alarms.raise_after_ms", alarms.raise_after, delay,
                     "How long a silent core peer, a link without carrier, overload or a nearly full pool must last "
                     "to raise its [alarm](monitoring.md#alarms)."));
  keys.push_back(key("alarms.clear_after_ms", alarms.clear_after, delay,
                     "How long one of those, or a burst of ICV failures, must be over to clear its alarm."));
  keys.push_back(key("alarms.capacity_percent", alarms.capacity_percent, whole_number<uint32_t>(1, 98),
                     "How full a pool must be to raise `capacity`. It clears below nine tenths of that."));
  keys.push_back(key("alarms.icv_failures", alarms.icv_failures, whole_number<uint32_t>(1, 1'000'000'000),
                     "ICV failures within `icv_window_s` that raise `icv_failures`. It clears below half as many."));
  keys.push_back(key("alarms.icv_window_s", alarms.icv_window, duration(std::chrono::seconds{1}, 1, 3600),
                     "The time over which ICV failures are added up."));
}

}  // namespace

void add_monitoring_keys(std::vector<Key>& keys, Config& config) {
  MonitoringSettings& monitoring = config.monitoring;
  keys.push_back(reloadable(key("log.level", config.log_level, choice<LogLevel>({"debug", "info", "warning", "error"}),
                                "The least severe messages written to standard error.")));
  keys.push_back(key("log.format", monitoring.log_format, choice<LogFormat>({"text", "json"}),
                     "Lines of text, or one JSON object on each line."));
  keys.push_back(key("log.refusal_summary_s", monitoring.refusal_summary, duration(std::chrono::seconds{1}, 0, 86'400),
                     "How often one line tells what the shards have refused, if anything; 0 for never."));
  add_alarm_keys(keys, monitoring.alarms);
  keys.push_back(key("metrics.enabled", monitoring.metrics.enabled, boolean(),
                     "Serve [Prometheus's metrics and the health checks](monitoring.md) by HTTP."));
  keys.push_back(key("metrics.address", monitoring.metrics.address, listening_address(),
                     "Where they are served, to anyone who can reach it. A wildcard includes the core's addresses."));
  keys.push_back(key("metrics.port", monitoring.metrics.port, port(), "Their TCP port."));
  keys.push_back(key("metrics.stall_ms", monitoring.stall, duration(Duration{1}, 100, 600'000),
                     "A shard that takes no turn for this long fails the health checks."));
  keys.push_back(key("snmp.agentx_socket", monitoring.snmp.agentx_socket, any_text("path", 107),
                     "The Unix socket of snmpd's AgentX master. Unset, there is no [SNMP](monitoring.md#snmp)."));
  keys.push_back(key("snmp.retry_ms", monitoring.snmp.retry, duration(Duration{1}, 100, 600'000),
                     "How often to try for a session with snmpd while there is none."));
}

}  // namespace pcscf::daemon
