#include "dataplane/esp/job_queue.hpp"

namespace pcscf::dataplane {

JobQueue::JobQueue(crypto::Engine& engine) : engine_(engine) {
  waiting_.reserve(capacity);
  retired_.reserve(capacity);
}

size_t JobQueue::run(std::span<crypto::Job*> finished) {
  if (size() == 0) return 0;
  if (!waiting_.empty()) {
    const auto taken = static_cast<ptrdiff_t>(engine_.enqueue(waiting_));
    waiting_.erase(waiting_.begin(), waiting_.begin() + taken);
  }
  const size_t count = engine_.dequeue(finished);
  finished_ += count;
  std::erase_if(retired_, [this](const RetiredKey& retired) {
    if (retired.last_job > finished_) return false;
    engine_.remove_key(retired.key);
    return true;
  });
  return count;
}

void JobQueue::retire(crypto::KeyId key, uint64_t last_job) {
  if (last_job <= finished_) return engine_.remove_key(key);
  retired_.push_back({key, last_job});
}

}  // namespace pcscf::dataplane
