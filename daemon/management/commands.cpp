#include "daemon/management/commands.hpp"

#include <map>
#include <nlohmann/json.hpp>

#include "daemon/management/actions.hpp"
#include "daemon/version.hpp"

namespace pcscf::daemon {
namespace {

using Json = nlohmann::json;
using Totals = std::map<std::string, uint64_t>;

Totals read_counters(const std::vector<CounterView>& lists, bool gauges_only) {
  Totals values;
  for (const CounterView& list : lists) {
    for (size_t i = 0; i < list.info.size(); ++i) {
      if (gauges_only && list.info[i].kind != CounterKind::gauge) continue;
      values.emplace(list.info[i].name, list.values[i].load(std::memory_order_relaxed));
    }
  }
  return values;
}

void add_to(Totals& totals, const Totals& values) {
  for (const auto& [name, value] : values) totals[name] += value;
}

Json show_status(const NodeView& node, Time now) {
  Totals gauges;
  for (const auto& shard : node.counters) add_to(gauges, read_counters(shard, true));
  add_to(gauges, read_counters(node.health.counters.views(), true));
  return {{"name", node.name},
          {"version", version},
          {"uptime_seconds", (now - node.started) / std::chrono::seconds{1}},
          {"shards", node.counters.size()},
          {"fast_path", node.fast_path},
          {"gauges", gauges}};
}

Json show_counters(const NodeView& node, Time /*now*/) {
  Totals totals;
  std::vector<Totals> shards;
  for (const auto& shard : node.counters) add_to(totals, shards.emplace_back(read_counters(shard, false)));
  add_to(totals, read_counters(node.health.counters.views(), false));
  return {{"counters", totals}, {"shards", shards}};
}

Json dispatch(std::string_view line, const NodeView& node, Time now) {
  static const std::map<std::vector<std::string>, Json (*)(const NodeView&, Time)> commands{
      {{"show", "status"}, show_status},
      {{"show", "counters"}, show_counters},
  };
  std::vector<std::string> words;
  try {
    Json::parse(line).at("command").get_to(words);
  } catch (const Json::exception&) {
    return {{"error", R"(a request is one line of JSON, such as {"command": ["show", "status"]})"}};
  }
  try {
    const auto arguments = std::span(words).subspan(words.empty() ? 0 : 1);
    if (!words.empty() && words[0] == "release")
      return {{"result", {{"calls", release_calls(node.shards, arguments)}}}};
    if (!words.empty() && words[0] == "drain")
      return {{"result", {{"draining", set_draining(node.shards, arguments)}}}};
  } catch (const std::invalid_argument& error) {
    return {{"error", error.what()}};
  }
  const auto command = commands.find(words);
  if (command == commands.end()) return {{"error", "unknown command"}};
  return {{"result", command->second(node, now)}};
}

}  // namespace

std::string answer(std::string_view request, const NodeView& node, Time now) {
  return dispatch(request, node, now).dump(-1, ' ', true, Json::error_handler_t::replace);
}

}  // namespace pcscf::daemon
