// The commands that show the node as a whole.
#include <nlohmann/json.hpp>

#include "daemon/commands/catalogue.hpp"

namespace pcscf::commands {
namespace {

void render_status(const Piece& piece, Page& page) {
  const Json& status = piece.value;
  Table rows{{"name", cell(status.at("name"))},     {"version", cell(status.at("version"))},
             {"role", cell(status.at("role"))},     {"uptime", format_seconds(status.at("uptime_seconds"))},
             {"shards", cell(status.at("shards"))}, {"fast path", cell(status.at("fast_path"))}};
  for (const auto& gauge : status.at("gauges").items()) rows.push_back({gauge.key(), cell(gauge.value())});
  page.table(rows);
}

void render_counters(const Piece& piece, Page& page) {
  Table rows;
  for (const auto& counter : piece.value.at("counters").items()) {
    if (counter.value() != 0 || piece.arguments.has("all")) rows.push_back({counter.key(), cell(counter.value())});
  }
  if (rows.empty()) rows.push_back({"All counters are 0."});
  page.table(rows);
}

}  // namespace

void add_node_commands(std::vector<Command>& all) {
  all.push_back({.name = "show status",
                 .help = "name, version, role, uptime, shards, fast path and present levels",
                 .render = render_status});
  all.push_back({.name = "show counters",
                 .help = "the counters that are not 0, summed over the shards",
                 .arguments = {flag("all", "those that are 0 too")},
                 .render = render_counters});
}

}  // namespace pcscf::commands
