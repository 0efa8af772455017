// A screen of rates, latency, load and drops, drawn again and again.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/commands/catalogue.hpp"

namespace pcscf::commands {
namespace {

std::string format_latency(const Json& times, const char* field) {
  const uint64_t us = times.at(field);
  if (times.at("count") == 0) return "-";
  return us < 1000 ? fmt::format("{} us", us) : fmt::format("{:.1f} ms", static_cast<double>(us) / 1000);
}

void put_beside(Table& left, const Table& right) {
  const size_t columns = left.front().size();
  left.resize(std::max(left.size(), right.size()), Words(columns));
  for (size_t i = 0; i < right.size(); ++i) {
    left[i].emplace_back();
    left[i].insert(left[i].end(), right[i].begin(), right[i].end());
  }
}

void draw_top(const Json& sample, Page& page) {
  std::string heading = cell(sample.at("name"));
  for (const auto& level : sample.at("levels").items()) heading += "  " + level.key() + ' ' + cell(level.value());
  page.line(heading + "  alarms " + cell(sample.at("alarms")));
  page.line();

  Table rates{{"RATE", "PER S"}};
  for (const auto& rate : sample.at("per_second").items()) rates.push_back({rate.key(), cell(rate.value())});
  Table others{{"LATENCY", "COUNT", "MEDIAN", "99%"}};
  for (const auto& each : sample.at("latency").items()) {
    const Json& times = each.value();
    others.push_back(
        {each.key(), cell(times.at("count")), format_latency(times, "p50_us"), format_latency(times, "p99_us")});
  }
  others.insert(others.end(), {{}, {"SHARD", "LOAD", "SIP/S", "UES"}});
  size_t index = 0;
  for (const Json& shard : sample.at("shards")) {
    others.push_back({std::to_string(index++), cell(shard.at("load_percent")) + '%',
                      cell(shard.at("messages_per_second")), cell(shard.at("ues"))});
  }
  put_beside(rates, others);
  page.table(rates);
  page.line();

  Table drops{{"DROPPED OR REFUSED", "PER S", "TOTAL", "MEANING"}};
  for (const Json& drop : sample.at("drops")) {
    drops.push_back(
        {cell(drop.at("name")), cell(drop.at("per_second")), cell(drop.at("total")), cell(drop.at("help"))});
  }
  page.table(drops);
}

// On a terminal, what would wrap or scroll is left out.
void render_top(const Piece& piece, Page& page) {
  if (piece.is_last) return;
  page.clear();
  const Page::Device& screen = page.device();
  if (!screen.is_terminal) return draw_top(piece.value, page);
  unsigned lines = 0;
  Page fitted({[&](std::string_view line) {
    if (++lines < screen.height) page.line(line.substr(0, std::min<size_t>(line.size() - 1, screen.width)));
  }});
  draw_top(piece.value, fitted);
}

}  // namespace

void add_top_command(std::vector<Command>& all) {
  all.push_back({.name = "top",
                 .help = "live rates, latency, shard load and reasons for drops, until Ctrl-C",
                 .arguments = {option("interval", "SECONDS", "between screens; 1 if left out").between(1, 3600),
                               option("count", "N", "stop after so many screens").between(1, 1'000'000)},
                 .render = render_top,
                 .is_live = true});
}

}  // namespace pcscf::commands
