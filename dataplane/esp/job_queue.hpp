// The jobs that wait for a crypto engine or are inside it, and the keys that must outlast them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "crypto/engine.hpp"

namespace pcscf::dataplane {

class JobQueue {
 public:
  static constexpr uint32_t capacity = 1024;

  explicit JobQueue(crypto::Engine& engine);

  size_t size() const { return added_ - finished_; }
  bool full() const { return size() == capacity; }

  /// The queue is not full. Returns the job's ticket.
  uint64_t add(crypto::Job& job) {
    waiting_.push_back(&job);
    return ++added_;
  }
  /// Gives the engine what it will take, and returns the jobs that it has finished, oldest first.
  size_t run(std::span<crypto::Job*> finished);
  /// Removes the key from the engine as soon as the job with the ticket `last_job` is finished.
  void retire(crypto::KeyId key, uint64_t last_job);

 private:
  struct RetiredKey {
    crypto::KeyId key;
    uint64_t last_job;
  };

  crypto::Engine& engine_;
  std::vector<crypto::Job*> waiting_;
  std::vector<RetiredKey> retired_;  ///< Each has a job of its own in the queue, so there are at most `capacity`.
  uint64_t added_ = 0;
  uint64_t finished_ = 0;
};

}  // namespace pcscf::dataplane
