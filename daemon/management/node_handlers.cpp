// Shows the node as a whole.
#include <nlohmann/json.hpp>

#include "daemon/management/handlers.hpp"
#include "daemon/version.hpp"

namespace pcscf::daemon {
namespace {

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

Json show_status(const NodeView& node) {
  Totals gauges;
  for (const auto& shard : node.counters) add_to(gauges, read_counters(shard, true));
  add_to(gauges, read_counters(node.health.counters.views(), true));
  return {{"name", node.name},
          {"version", version},
          {"role", name_of(node.health.role)},
          {"uptime_seconds", (steady_now() - node.started) / std::chrono::seconds{1}},
          {"shards", node.counters.size()},
          {"fast_path", node.fast_path},
          {"gauges", gauges}};
}

Json show_counters(const NodeView& node) {
  Totals totals;
  std::vector<Totals> shards;
  for (const auto& shard : node.counters) add_to(totals, shards.emplace_back(read_counters(shard, false)));
  add_to(totals, read_counters(node.health.counters.views(), false));
  return {{"counters", totals}, {"shards", shards}};
}

}  // namespace

void add_node_handlers(Commands& commands) {
  const NodeView& node = commands.node();
  commands.on("show status", [&node](const CallPointer& call) { call->finish(show_status(node)); });
  commands.on("show counters", [&node](const CallPointer& call) { call->finish(show_counters(node)); });
}

}  // namespace pcscf::daemon
