#include "daemon/tracing/handlers.hpp"

#include "daemon/diagnosis/gathering.hpp"
#include "daemon/tracing/feed.hpp"
#include "daemon/tracing/watch.hpp"

namespace pcscf::daemon {
namespace {

constexpr size_t ring_for_one = 1 << 20;
constexpr size_t ring_for_all = 8 << 20;
constexpr uint64_t default_capture_megabytes = 100;

FeedPlan plan_for(const commands::Arguments& arguments, size_t shards, const std::optional<control::UeQuery>& query,
                  const std::vector<Lead>& leads) {
  FeedPlan plan;
  plan.max_count = arguments.number("count", UINT64_MAX);
  if (arguments.has("seconds")) plan.deadline = steady_now() + std::chrono::seconds(arguments.number("seconds", 0));
  for (size_t shard = 0; shard < shards; ++shard) {
    Watch& watch = *plan.watches.emplace_back(std::make_shared<Watch>(query ? ring_for_one : ring_for_all));
    if (!query) continue;
    watch.filter.emplace(*query);
    // The best lead goes in last, and so stays longest.
    std::for_each(leads.rbegin(), leads.rend(), [&watch](const auto& lead) {
      watch.filter->learn(lead.address, lead.proven ? lead.private_identity : "");
    });
    if (arguments.has("wire")) watch.cutter.emplace();
  }
  return plan;
}

}  // namespace

void add_tracing_handlers(Commands& commands, std::span<ShardTap> taps) {
  auto& counters = commands.node().health.counters.add<tracing::Counters>();
  const auto follow = [&commands, taps, &counters](const CallPointer& call, const std::string& ue_argument,
                                                   Detail detail) {
    const commands::Arguments& arguments = call->arguments();
    const auto query =
        arguments.has(ue_argument) ? std::optional(control::UeQuery(arguments.text(ue_argument))) : std::nullopt;
    const auto begin = [&commands, taps, &counters, call, query, detail](const std::vector<Lead>& leads) {
      FeedPlan plan = plan_for(call->arguments(), taps.size(), query, leads);
      plan.detail = detail;
      if (detail == Detail::bytes)
        plan.max_bytes = call->arguments().number("megabytes", default_capture_megabytes) << 20;
      start_feed(commands, taps, counters, call, std::move(plan));
    };
    if (!query || query->address()) return begin({});
    find_leads(commands.shards(), call, *query, begin);
  };
  commands.on("trace", [follow](const CallPointer& call) {
    follow(call, "UE", call->arguments().has("full") ? Detail::text : Detail::summary);
  });
  commands.on("capture", [follow](const CallPointer& call) {
    if (call->arguments().has("wire") && !call->arguments().has("ue"))
      return call->fail(R"(frames are captured for one UE only; name it with "ue")");
    follow(call, "ue", Detail::bytes);
  });
  add_key_export_handler(commands);
}

}  // namespace pcscf::daemon
