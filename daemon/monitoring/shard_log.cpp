#include "daemon/monitoring/shard_log.hpp"

#include <utility>

#include "daemon/log.hpp"

namespace pcscf::daemon {

void ShardLog::check(const Readings& readings, Time now) {
  for (size_t index = 0; index < stalled_.size(); ++index) {
    const bool stalled = node_.has_stalled(node_.shards[index], now);
    if (stalled == stalled_[index]) continue;
    stalled_[index] = stalled;
    log(stalled ? LogLevel::error : LogLevel::info, stalled ? "shard stalled" : "shard resumed", {{"shard", index}});
  }
  if (interval_ == Duration{0} || now < next_summary_) return;
  next_summary_ = now + interval_;
  summarise_refusals(readings);
}

void ShardLog::summarise_refusals(const Readings& readings) {
  LogFields counts;
  for (const auto& [name, reading] : readings) {
    if (reading.info.kind != CounterKind::refusal || reading.by_shard.empty()) continue;
    const uint64_t before = std::exchange(told_[name], reading.total);
    if (reading.total > before) counts.emplace_back(name, reading.total - before);
  }
  if (!counts.empty()) log(LogLevel::info, "refused", counts);
}

}  // namespace pcscf::daemon
