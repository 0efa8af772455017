#include "daemon/shard/shards.hpp"

#include <stdexcept>

namespace pcscf::daemon {

Shards::Shards(dataplane::FastPath& fast_path, const Config& config, const HashKey& token_key, PolicyBridge& policy,
               std::span<StoreChannel> store_channels)
    : fast_path_(fast_path),
      commons_{config.control, token_key, config.dns, policy, config.dataplane.shards},
      started_(commons_.count) {
  commons_.store_channels = store_channels;
  try {
    fast_path.launch([this](unsigned index, dataplane::Shard& shard) { run(index, shard); });
    for (auto& start : started_) counters_.push_back(start.get_future().get());
  } catch (const std::bad_alloc&) {
    stop();
    throw std::runtime_error("there is not enough memory for the shards; lower the values in limits");
  } catch (...) {
    stop();
    throw;
  }
}

Shards::~Shards() { stop(); }

void Shards::stop() {
  stopping_ = true;
  fast_path_.join();
}

void Shards::run(unsigned index, dataplane::Shard& shard) {
  std::optional<ShardLoop> loop;
  try {
    // Made here, its memory is local to the shard's CPU.
    loop.emplace(commons_, index, shard, steady_now());
    started_[index].set_value(loop->counters());
  } catch (...) {
    started_[index].set_exception(std::current_exception());
    return;
  }
  while (!stopping_.load(std::memory_order_relaxed)) {
    if (!loop->turn(steady_now())) shard.rest();
  }
  loop->finish();
}

}  // namespace pcscf::daemon
