// The running shards.
#pragma once

#include <atomic>
#include <future>
#include <vector>

#include "daemon/config/config.hpp"
#include "daemon/shard/shard_loop.hpp"

namespace pcscf::daemon {

/// They run from construction to destruction. The arguments outlive them.
class Shards {
 public:
  /// Returns when every shard is ready. Throws std::runtime_error if one could not start.
  Shards(dataplane::FastPath& fast_path, const Config& config, const HashKey& token_key, PolicyBridge& policy,
         std::span<StoreChannel> store_channels = {});
  ~Shards();

  /// Each shard's lists of counters.
  const std::vector<std::vector<CounterView>>& counters() const { return counters_; }
  std::span<Errands> errands() { return commons_.errands; }
  std::span<Mailbox> mailboxes() { return commons_.mailboxes; }
  std::span<ShardTap> taps() { return commons_.taps; }
  std::span<const ShardVitals> vitals() const { return commons_.vitals; }

 private:
  void run(unsigned index, dataplane::Shard& shard);
  void stop();

  dataplane::FastPath& fast_path_;
  ShardCommons commons_;
  std::atomic<bool> stopping_ = false;
  std::vector<std::promise<std::vector<CounterView>>> started_;
  std::vector<std::vector<CounterView>> counters_;
};

}  // namespace pcscf::daemon
