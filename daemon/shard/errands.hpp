// Work that a shard does between its bursts, in steps, with both of its planes at hand.
#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <mutex>

#include "control/pcscf.hpp"
#include "dataplane/fast_path.hpp"

namespace pcscf::daemon {

struct ShardParts {
  unsigned index;
  control::Pcscf& pcscf;
  dataplane::Shard& fast_path;
  Time now;
  /// The shard's own copy. After changing it, call Pcscf::on_settings_changed.
  control::Settings& settings;
};

/// The senders bound their number. They begin in the order they were posted.
class Errands {
 public:
  /// One short step. Returns whether the errand is done.
  using Step = std::function<bool(const ShardParts&)>;

  /// From any thread.
  void post(Step step) {
    const std::lock_guard lock(mutex_);
    posted_.push_back(std::move(step));
    has_news_.store(true, std::memory_order_release);
  }

  /// From the shard, which never waits for the lock. It takes one step however many errands there are, and returns
  /// whether there was one.
  bool step(const ShardParts& shard) {
    if (has_news_.load(std::memory_order_acquire)) {
      if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) {
        taken_.splice(taken_.end(), posted_);
        has_news_.store(false, std::memory_order_relaxed);
      }
    }
    if (taken_.empty()) return false;
    if (taken_.front()(shard)) {
      taken_.pop_front();
    } else {
      taken_.splice(taken_.end(), taken_, taken_.begin());
    }
    return true;
  }

 private:
  alignas(64) std::atomic<bool> has_news_ = false;
  std::mutex mutex_;
  std::list<Step> posted_;
  std::list<Step> taken_;
};

}  // namespace pcscf::daemon
