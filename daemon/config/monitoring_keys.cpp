// The keys for the log, alarms, metrics and SNMP.
#include "daemon/config/key.hpp"

namespace pcscf::daemon {

void add_monitoring_keys(std::vector<Key>& keys, Config& config) {
  MonitoringSettings& monitoring = config.monitoring;
  keys.push_back(key("log.level", config.log_level, choice<LogLevel>({"debug", "info", "warning", "error"}),
                     "The least severe messages written to standard error."));
  keys.push_back(key("log.format", monitoring.log_format, choice<LogFormat>({"text", "json"}),
                     "Lines of text, or one JSON object on each line."));
}

}  // namespace pcscf::daemon
