#include "tools/ctl/commands.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace pcscf::ctl {
namespace {

Table status_table(const nlohmann::json& status) {
  const uint64_t up = status.at("uptime_seconds");
  Table rows{{"name", status.at("name")},
             {"version", status.at("version")},
             {"uptime", fmt::format("{}d {:02}:{:02}:{:02}", up / 86400, up / 3600 % 24, up / 60 % 60, up % 60)},
             {"shards", status.at("shards").dump()},
             {"fast path", status.at("fast_path")}};
  for (const auto& gauge : status.at("gauges").items()) rows.push_back({gauge.key(), gauge.value().dump()});
  return rows;
}

Table fields_table(const nlohmann::json& result) {
  Table rows;
  for (const auto& field : result.items()) rows.push_back({field.key(), field.value().dump()});
  return rows;
}
Table all_counters_table(const nlohmann::json& result) { return fields_table(result.at("counters")); }

Table counters_table(const nlohmann::json& result) {
  Table rows = all_counters_table(result);
  std::erase_if(rows, [](const auto& row) { return row[1] == "0"; });
  if (rows.empty()) rows.push_back({"All counters are 0."});
  return rows;
}

}  // namespace

const std::vector<Command>& commands() {
  static const std::vector<Command> all{
      {"show status", "name, version, uptime, shards, fast path and present levels", {"show", "status"}, status_table},
      {"show counters", "the counters that are not 0, summed over the shards", {"show", "counters"}, counters_table},
      {"show counters all", "every counter", {"show", "counters"}, all_counters_table},
      {"release", "ADDRESS [CAUSE...]: end the calls of the UE at an address", {"release"}, fields_table, true},
      {"drain", "[on | off]: answer REGISTERs with 305, or stop doing so", {"drain"}, fields_table, true},
  };
  return all;
}

}  // namespace pcscf::ctl
