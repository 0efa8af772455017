// A queue from one thread to another, without locks and without waking anyone.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

namespace pcscf::daemon {

/// The writer also frees the items, so that neither thread takes the lock of the other's heap.
template <class T>
class PolicyRing {
 public:
  explicit PolicyRing(size_t capacity) : items_(capacity) {}

  /// The writer sees to it that fewer than `capacity` items are unread. It may change the item until it publishes.
  T& stage(T item) {
    const uint64_t read = read_.load(std::memory_order_acquire);
    for (; freed_ != read; ++freed_) items_[freed_ % items_.size()].reset();
    std::unique_ptr<T>& slot = items_[staged_ % items_.size()];
    slot = std::make_unique<T>(std::move(item));
    ++staged_;
    return *slot;
  }

  void publish() { published_.store(staged_, std::memory_order_release); }

  /// On the reader's thread. Calls `take(item)` for each in order, and returns whether there was any. An item counts
  /// as unread until its call has returned.
  template <class Callback>
  bool read(Callback take) {
    const uint64_t end = published_.load(std::memory_order_acquire);
    const uint64_t first = read_.load(std::memory_order_relaxed);
    for (uint64_t next = first; next != end; ++next) {
      take(static_cast<const T&>(*items_[next % items_.size()]));
      read_.store(next + 1, std::memory_order_release);
    }
    return first != end;
  }

 private:
  std::vector<std::unique_ptr<T>> items_;
  alignas(64) std::atomic<uint64_t> published_ = 0;
  uint64_t staged_ = 0;
  uint64_t freed_ = 0;
  alignas(64) std::atomic<uint64_t> read_ = 0;
};

}  // namespace pcscf::daemon
