// One shard's way to the device. Jobs come back in their order, however the device finishes or refuses them.
#pragma once

#include <rte_crypto.h>

#include <array>
#include <cstdint>
#include <span>
#include <string>

#include "crypto/cryptodev/device.hpp"
#include "crypto/cryptodev/session_pool.hpp"
#include "crypto/engine.hpp"

namespace pcscf::crypto {

class QueuePair {
 public:
  /// Throws std::runtime_error.
  QueuePair(const std::string& name, const Device& device, uint16_t index);

  size_t room() const { return max_queued_jobs - (tail_ - head_); }
  /// The operation of the job that is pushed next. There is room.
  rte_crypto_op& next_operation() { return *slot(tail_).operation; }
  /// Adds a job that `next_operation` describes.
  void push(Job& job) { push(job, false); }
  /// Adds a job that has its outcome, and only waits for its turn.
  void push_finished(Job& job) { push(job, true); }

  /// Hands the device as many waiting operations as it takes.
  void submit();
  /// Never waits.
  size_t pop(std::span<Job*> finished);
  /// Waits, for a second at most, until the device has let go of all operations. Their jobs are not touched.
  void abandon();

 private:
  struct Slot {
    rte_crypto_op* operation = nullptr;
    Job* job = nullptr;
    bool finished = false;
  };

  Slot& slot(size_t position) { return slots_[position % max_queued_jobs]; }
  void push(Job& job, bool finished);
  void finish(rte_crypto_op& operation, Outcome outcome);
  void collect();

  uint8_t device_;
  uint16_t index_;
  Mempool operations_;
  std::array<Slot, max_queued_jobs> slots_;
  // Positions only grow: head <= submitted <= tail.
  size_t head_ = 0;
  size_t submitted_ = 0;
  size_t tail_ = 0;
  size_t in_device_ = 0;
};

}  // namespace pcscf::crypto
