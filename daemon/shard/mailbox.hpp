// Work for one shard's control plane from the slow threads.
#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <vector>

#include "control/pcscf.hpp"

namespace pcscf::daemon {

/// The senders bound its size: each has a limit on what it has under way.
class Mailbox {
 public:
  using Letter = std::function<void(control::Pcscf&, Time)>;

  /// From any thread.
  void post(Letter letter) {
    const std::lock_guard lock(mutex_);
    letters_.push_back(std::move(letter));
    has_mail_.store(true, std::memory_order_release);
  }

  /// From the shard. It never waits: if a sender holds the lock, the mail keeps until the next call.
  void deliver(control::Pcscf& pcscf, Time now) {
    if (!has_mail_.load(std::memory_order_acquire)) return;
    std::vector<Letter> taken;
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) {
      taken.swap(letters_);
      has_mail_.store(false, std::memory_order_relaxed);
    }
    for (const Letter& letter : taken) letter(pcscf, now);
  }

 private:
  std::atomic<bool> has_mail_ = false;
  std::mutex mutex_;
  std::vector<Letter> letters_;
};

}  // namespace pcscf::daemon
