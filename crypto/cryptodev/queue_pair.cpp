#include "crypto/cryptodev/queue_pair.hpp"

#include <rte_cryptodev.h>

#include <chrono>
#include <stdexcept>

#include "crypto/cryptodev/transforms.hpp"

namespace pcscf::crypto {
namespace {

constexpr uint16_t device_burst = 64;
using OperationBurst = std::array<rte_crypto_op*, device_burst>;

Outcome outcome_of(const rte_crypto_op& operation) {
  if (operation.status == RTE_CRYPTO_OP_STATUS_SUCCESS) return Outcome::done;
  return operation.status == RTE_CRYPTO_OP_STATUS_AUTH_FAILED ? Outcome::bad_icv : Outcome::failed;
}

}  // namespace

QueuePair::QueuePair(const std::string& name, const Device& device, uint16_t index)
    : device_(device.id()),
      index_(index),
      operations_(rte_crypto_op_pool_create(name.c_str(), RTE_CRYPTO_OP_TYPE_SYMMETRIC, max_queued_jobs, 0,
                                            sizeof(OperationData), device.socket()),
                  rte_mempool_free) {
  for (uint32_t position = 0; position < slots_.size(); ++position) {
    rte_crypto_op* const operation =
        operations_ ? rte_crypto_op_alloc(operations_.get(), RTE_CRYPTO_OP_TYPE_SYMMETRIC) : nullptr;
    if (operation == nullptr) throw std::runtime_error("DPDK has too little memory for crypto operations");
    operation->sess_type = RTE_CRYPTO_OP_WITH_SESSION;
    data_of(*operation).slot = position;
    slots_[position].operation = operation;
  }
}

void QueuePair::push(Job& job, bool finished) {
  Slot& pushed = slot(tail_++);
  pushed.job = &job;
  pushed.finished = finished;
}

void QueuePair::finish(rte_crypto_op& operation, Outcome outcome) {
  OperationData& data = data_of(operation);
  data.iv = {};  // It may hold a salt.
  slots_[data.slot].job->outcome = outcome;
  slots_[data.slot].finished = true;
}

void QueuePair::submit() {
  while (submitted_ != tail_) {
    OperationBurst burst;
    std::array<size_t, device_burst> positions;
    uint16_t count = 0;
    for (; submitted_ != tail_ && count < device_burst; ++submitted_) {
      if (slot(submitted_).finished) continue;
      positions[count] = submitted_;
      burst[count++] = slot(submitted_).operation;
    }
    if (count == 0) return;
    const uint16_t taken = rte_cryptodev_enqueue_burst(device_, index_, burst.data(), count);
    in_device_ += taken;
    if (taken == count) continue;

    // A driver stops at an operation that it rejects, or when it is busy; with nothing to do it is not busy.
    submitted_ = positions[taken];
    if (burst[taken]->status == RTE_CRYPTO_OP_STATUS_NOT_PROCESSED && in_device_ > 0) return;
    finish(*burst[taken], Outcome::failed);
    ++submitted_;
  }
}

void QueuePair::collect() {
  while (in_device_ > 0) {
    OperationBurst burst;
    const uint16_t count = rte_cryptodev_dequeue_burst(device_, index_, burst.data(), device_burst);
    if (count == 0) return;
    in_device_ -= count;
    for (rte_crypto_op* operation : std::span(burst).first(count)) finish(*operation, outcome_of(*operation));
  }
}

size_t QueuePair::pop(std::span<Job*> finished) {
  collect();
  submit();
  size_t count = 0;
  while (count < finished.size() && head_ != submitted_ && slot(head_).finished) finished[count++] = slot(head_++).job;
  return count;
}

void QueuePair::abandon() {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  while (in_device_ > 0 && std::chrono::steady_clock::now() < deadline) {
    OperationBurst burst;
    in_device_ -= rte_cryptodev_dequeue_burst(device_, index_, burst.data(), device_burst);
  }
  for (const Slot& each : slots_) data_of(*each.operation).iv = {};
}

}  // namespace pcscf::crypto
