// Rates, latency, load and drops, from the difference between two readings.
#include <algorithm>
#include <asio/steady_timer.hpp>
#include <cmath>
#include <nlohmann/json.hpp>

#include "daemon/management/handlers.hpp"

namespace pcscf::daemon {
namespace {

constexpr const char* shown_levels[] = {"registrations", "sa_sets", "sessions", "tcp_connections"};
constexpr const char* shown_rates[] = {
    "sip_requests_received", "sip_responses_received", "register_accepted", "calls_originated", "calls_terminated",
    "calls_answered",        "esp_received",           "esp_sent",          "port_rx_frames",   "port_tx_frames"};

struct Sample {
  explicit Sample(const Observed& node) : counters(node.read_counters()) {
    for (const ShardVitals& shard : node.shards) {
      awake_ns.push_back(shard.awake_ns.get());
      latency["processing"] += shard.processing.read();
      latency["registration"] += shard.statistics->registration.read();
      latency["call_setup"] += shard.statistics->call_setup.read();
      latency["policy_answer"] += shard.statistics->policy_answer.read();
    }
  }

  uint64_t of_shard(std::string_view name, size_t shard) const { return reading_of(counters, name).by_shard.at(shard); }
  uint64_t messages(size_t shard) const {
    return of_shard("sip_requests_received", shard) + of_shard("sip_responses_received", shard);
  }

  std::chrono::steady_clock::time_point taken = std::chrono::steady_clock::now();
  Readings counters;
  std::vector<uint64_t> awake_ns;
  std::map<std::string, Distribution> latency;
};

double to_tenths(double value) { return std::round(10 * value) / 10; }

Json describe_interval(const Sample& before, const Sample& now) {
  const double seconds = std::chrono::duration<double>(now.taken - before.taken).count();
  const auto rate = [seconds](uint64_t rise) { return to_tenths(static_cast<double>(rise) / seconds); };
  const auto total = [](const Sample& sample, std::string_view name) {
    return reading_of(sample.counters, name).total;
  };
  Json all{{"seconds", to_tenths(seconds)}, {"drops", Json::array()}};
  for (const char* name : shown_levels) all["levels"][name] = total(now, name);
  for (const char* name : shown_rates) all["per_second"][name] = rate(total(now, name) - total(before, name));
  for (auto [name, times] : now.latency) {
    times -= before.latency.at(name);
    all["latency"][name] = {
        {"count", times.count()}, {"p50_us", times.percentile_us(50)}, {"p99_us", times.percentile_us(99)}};
  }
  for (size_t i = 0; i < now.awake_ns.size(); ++i) {
    all["shards"].push_back(
        {{"load_percent", std::min(100.0, to_tenths(rate(now.awake_ns[i] - before.awake_ns[i]) / 1e7))},
         {"messages_per_second", rate(now.messages(i) - before.messages(i))},
         {"ues", now.of_shard("ues", i)}});
  }
  std::vector<std::tuple<uint64_t, uint64_t, std::string_view>> drops;
  for (const auto& [name, reading] : now.counters) {
    if (reading.info.kind == CounterKind::refusal && reading.total != 0)
      drops.emplace_back(reading.total - total(before, name), reading.total, name);
  }
  std::ranges::sort(drops, std::greater());
  for (const auto& [rise, count, name] : drops) {
    all["drops"].push_back(
        {{"name", name}, {"per_second", rate(rise)}, {"total", count}, {"help", now.counters.at(name).info.help}});
  }
  return all;
}

/// Only its timer holds it.
struct Top : std::enable_shared_from_this<Top> {
  Top(Commands& commands, CallPointer started)
      : node(commands.node().observed()), call(std::move(started)), timer(commands.io()), last(node) {}

  void wait() {
    timer.expires_after(std::chrono::seconds{call->arguments().number("interval", 1)});
    timer.async_wait([self = shared_from_this()](std::error_code cancelled) {
      self->call->attempt([&] { self->tick(static_cast<bool>(cancelled)); });
    });
  }

  void tick(bool cancelled) {
    if (cancelled || call->is_stopped()) return call->finish({{"samples", samples}});
    // A client that is behind gets a longer interval.
    if (call->is_congested()) return wait();
    Sample now(node);
    Json part = describe_interval(last, now);
    part["name"] = node.name;
    part["alarms"] = node.health.alarms.active().size();
    call->send(part);
    last = std::move(now);
    if (++samples == call->arguments().number("count", 0)) return call->finish({{"samples", samples}});
    wait();
  }

  const Observed node;
  const CallPointer call;
  asio::steady_timer timer;
  Sample last;
  uint64_t samples = 0;
};

}  // namespace

void add_top_handler(Commands& commands) {
  commands.on("top", [&commands](const CallPointer& call) {
    const auto top = std::make_shared<Top>(commands, call);
    top->wait();
    call->on_stop([weak = std::weak_ptr(top)] {
      if (const auto running = weak.lock()) running->timer.cancel();
    });
  });
}

}  // namespace pcscf::daemon
