// Everything that other threads pass to a shard.
#pragma once

#include <atomic>
#include <memory>

#include "dataplane/dpdk/ring.hpp"
#include "dataplane/host/descriptor.hpp"
#include "dataplane/route/tables.hpp"
#include "dataplane/stream/mailbox.hpp"

namespace pcscf::dataplane {

class alignas(64) Inbox {
 public:
  static constexpr uint32_t capacity = 2048;

  Inbox() = default;
  ~Inbox() { take_tables(); }

  /// For other threads. Takes buffers from the front and returns how many.
  size_t post(std::span<rte_mbuf* const> buffers) {
    const size_t taken = ring_.push(buffers);
    wake();
    return taken;
  }
  /// For other threads. Replaces tables that the shard has not yet taken.
  void post(const Tables& tables) {
    const std::unique_ptr<Tables> unread(tables_.exchange(std::make_unique<Tables>(tables).release()));
    wake();
  }
  /// For any thread. False, with `mail` left as it is, if too much waits.
  bool post(Mail& mail) {
    const bool taken = mailbox_.post(mail);
    wake();
    return taken;
  }

  Mailbox& mailbox() { return mailbox_; }
  size_t take(std::span<rte_mbuf*> buffers) { return ring_.pop(buffers); }
  std::unique_ptr<Tables> take_tables() {
    return std::unique_ptr<Tables>(tables_.load(std::memory_order_relaxed) != nullptr ? tables_.exchange(nullptr)
                                                                                      : nullptr);
  }

  /// Has the next post ring the doorbell. False if something is here already.
  bool begin_sleep() {
    sleeping_.store(true);
    std::atomic_thread_fence(std::memory_order_seq_cst);
    return ring_.empty() && mailbox_.empty() && tables_.load() == nullptr;
  }
  void end_sleep() { sleeping_.store(false, std::memory_order_relaxed); }
  const Doorbell& doorbell() const { return doorbell_; }

 private:
  // With the fence in begin_sleep: either the sleeper sees the post, or the poster sees the sleeper.
  void wake() {
    std::atomic_thread_fence(std::memory_order_seq_cst);
    if (sleeping_.load(std::memory_order_relaxed) && sleeping_.exchange(false)) doorbell_.ring();
  }

  Ring ring_{capacity};
  Mailbox mailbox_;
  Doorbell doorbell_;
  std::atomic<Tables*> tables_ = nullptr;
  std::atomic<bool> sleeping_ = false;
};

}  // namespace pcscf::dataplane
