// A launched FastPath whose messages and shards the test's thread can reach.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "dataplane/shard/dpdk_fast_path.hpp"
#include "tests/dataplane/live/lab.hpp"

namespace pcscf::dataplane {

struct Delivery {
  unsigned shard;
  Flow flow;
  std::string text;
};

/// A message from the core that starts with a digit is owned by the shard of that number.
/// In a stream a message ends with a line feed. One that starts with "!" is the last, and is answered "refused".
class RunningPath {
 public:
  explicit RunningPath(const Settings& settings = lab_settings(),
                       const MakeEngines& engines = crypto::make_engine_factory);
  ~RunningPath();

  /// Runs `task` on a shard's thread, and waits for it.
  void on_shard(unsigned index, const std::function<void(Shard&)>& task);
  void send(const Flow& flow, std::string_view text, unsigned index = 0);
  /// The oldest delivery not yet taken. Throws if none comes.
  Delivery next() { return take(deliveries_); }
  Delivery next_undelivered() { return take(undelivered_); }
  Flow next_closed() { return take(closed_).flow; }
  /// Its text is "high" or "exhausted".
  Delivery next_wear() { return take(wear_); }

  /// The sum over all shards.
  uint64_t count(Counter counter) const;
  bool reaches(Counter counter, uint64_t value) const;
  std::string describe() const { return path_->describe(); }

 private:
  struct Recorder;

  Delivery take(std::deque<Delivery>& from);
  void loop(unsigned index, Shard& shard);

  std::unique_ptr<FastPath> path_;
  std::vector<std::atomic<const std::function<void(Shard&)>*>> tasks_;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;
  std::deque<Delivery> deliveries_;
  std::deque<Delivery> undelivered_;
  std::deque<Delivery> closed_;
  std::deque<Delivery> wear_;
};

/// Sends `size` bytes from `peer` to `local`, and has them sent back.
void expect_round_trip(RunningPath& path, const Socket& peer, Side side, const Endpoint& local, size_t size = 100);

}  // namespace pcscf::dataplane
