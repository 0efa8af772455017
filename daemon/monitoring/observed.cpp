#include "daemon/monitoring/observed.hpp"

#include <algorithm>

namespace pcscf::daemon {
namespace {

void add_readings(Readings& readings, const std::vector<CounterView>& lists, bool of_shard) {
  for (const CounterView& list : lists) {
    for (size_t i = 0; i < list.info.size(); ++i) {
      const uint64_t value = list.values[i].load(std::memory_order_relaxed);
      Reading& reading = readings[list.info[i].name];
      reading.info = list.info[i];
      reading.total += value;
      if (of_shard) reading.by_shard.push_back(value);
    }
  }
}

}  // namespace

uint64_t Reading::highest_of_shards() const { return by_shard.empty() ? 0 : std::ranges::max(by_shard); }

const Reading& reading_of(const Readings& readings, std::string_view name) {
  static const Reading absent{};
  const auto found = readings.find(name);
  return found == readings.end() ? absent : found->second;
}

Readings Observed::read_counters() const {
  Readings readings;
  for (const auto& lists : counters) add_readings(readings, lists, true);
  add_readings(readings, health.counters.views(), false);
  return readings;
}

MessageTotals Observed::count_messages(const control::MessageCounts control::Statistics::* direction) const {
  MessageTotals totals;
  for (const ShardVitals& shard : shards) {
    const control::MessageCounts& counts = shard.statistics->*direction;
    for (size_t i = 0; i < totals.requests.size(); ++i) totals.requests[i] += counts.requests[i].get();
    for (size_t i = 0; i < totals.responses.size(); ++i) totals.responses[i] += counts.responses[i].get();
    totals.repeated_requests += counts.repeated_requests.get();
  }
  return totals;
}

}  // namespace pcscf::daemon
