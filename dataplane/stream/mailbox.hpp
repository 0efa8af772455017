// What other threads pass to a shard about connections.
#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <vector>

#include "common/plane/flow.hpp"
#include "dataplane/tls/tls_session.hpp"

namespace pcscf::dataplane {

struct Mail {
  enum class Kind : uint8_t {
    accepted,     ///< `socket`, and perhaps `tls`, for this shard to own.
    received,     ///< `text` came on another shard's connection, for this shard.
    send,         ///< The shard `sender` has `text` for a connection of this shard.
    undelivered,  ///< This shard's `text` was not written.
    hold,
    release,
  };

  Kind kind;
  Flow flow;
  std::string text;
  unsigned sender = 0;
  TcpSocket socket;
  TlsSession tls;
};

/// Nobody retransmits what a stream has carried, so this does not draw on the packet buffers and rings that a flood
/// can fill. The lock is held for one append or one swap, and is not touched while the box is empty.
class Mailbox {
 public:
  static constexpr size_t max_bytes = size_t{16} << 20;
  static constexpr size_t max_sockets = 512;

  /// False, with `mail` left as it is, if too much waits.
  bool post(Mail& mail) {
    const size_t size = sizeof mail + mail.text.size();
    const std::lock_guard lock(mutex_);
    if (mail.socket ? sockets_ == max_sockets : bytes_ + size > max_bytes) return false;
    if (mail.socket) ++sockets_;
    bytes_ += size;
    waiting_.push_back(std::move(mail));
    empty_.store(false);
    return true;
  }

  bool empty() const { return empty_.load(); }

  std::vector<Mail> take() {
    if (empty()) return {};
    const std::lock_guard lock(mutex_);
    empty_.store(true);
    bytes_ = sockets_ = 0;
    return std::exchange(waiting_, {});
  }

 private:
  std::mutex mutex_;
  std::vector<Mail> waiting_;
  size_t bytes_ = 0;
  size_t sockets_ = 0;
  std::atomic<bool> empty_ = true;
};

}  // namespace pcscf::dataplane
