// The store in Redis.
#pragma once

#include <mutex>
#include <unordered_set>

#include "daemon/redis/counters.hpp"
#include "daemon/redis/reading.hpp"

namespace pcscf::daemon {

class RedisStore final : public Store {
 public:
  /// A node of a pair writes only once it has been told to `own` the store. Any other takes it for itself. Throws
  /// std::runtime_error. The arguments outlive it.
  RedisStore(const RedisSettings& settings, Health& health, bool paired);

  std::string name() const override { return "redis"; }
  void write(const Batch& batch, Committed done) override;
  std::optional<std::string> load(const Sink& sink) override;

  /// From any thread. What this node holds is what the store held at `position`; if the store is elsewhere, it is
  /// written anew.
  void own(const std::string& node, uint64_t term, const LogPosition& position);
  RedisAccess& access() { return access_; }

 private:
  enum class Repair : uint8_t { none, rewriting, sweeping };

  void take_alone();
  void store(const Batch& batch);
  void append(std::span<const Change> changes, bool completes);
  void sweep(Time deadline);

  RedisAccess access_;
  redis::Counters& counters_;
  const bool paired_;

  std::mutex mutex_;
  RedisClient client_{access_};
  std::string node_;
  uint64_t term_ = 0;
  LogPosition acknowledged_;
  /// A write that failed may have happened, so its numbers are not used again.
  uint64_t last_serial_used_ = 0;
  /// Until it has been reported.
  bool lost_writes_ = false;
  /// Redis may hold records that the shards never got.
  bool unloaded_ = false;
  Repair repair_ = Repair::none;
  std::unordered_set<RecordKey, RecordKeyHash> rewritten_;
  RecordScan sweep_;
};

}  // namespace pcscf::daemon
