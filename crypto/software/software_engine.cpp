#include "crypto/software/software_engine.hpp"

#include <openssl/crypto.h>

#include <algorithm>

namespace pcscf::crypto {

size_t SoftwareEngine::enqueue(std::span<Job* const> jobs) {
  const size_t count = std::min(jobs.size(), queue_.size() - queued_);
  std::copy_n(jobs.begin(), count, queue_.begin() + queued_);
  queued_ += count;
  return count;
}

size_t SoftwareEngine::dequeue(std::span<Job*> finished) {
  const size_t count = std::min(finished.size(), queued_);
  if (count == 0) return 0;
  if (count > processed_) {
    process(std::span(queue_).subspan(processed_, queued_ - processed_));
    processed_ = queued_;
  }
  std::copy_n(queue_.begin(), count, finished.begin());
  std::copy(queue_.begin() + count, queue_.begin() + queued_, queue_.begin());
  queued_ -= count;
  processed_ -= count;
  return count;
}

Outcome SoftwareEngine::process_with(KeyId key, Job job) {
  job.key = key;
  process(std::array{&job});
  return job.outcome;
}

Outcome check_icv(std::span<const uint8_t> received, const uint8_t* computed) {
  return CRYPTO_memcmp(received.data(), computed, received.size()) == 0 ? Outcome::done : Outcome::bad_icv;
}

}  // namespace pcscf::crypto
