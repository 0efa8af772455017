// The right to use the shared addresses, and the promise not to. It reads no clock and does no I/O.
#pragma once

#include <cstdint>
#include <mutex>
#include <optional>

#include "common/time/clock.hpp"

namespace pcscf::daemon {

/// What the two nodes tell each other.
struct LeaseMessage {
  enum class Kind : uint8_t { ask = 1, grant };

  Kind kind = Kind::ask;
  uint64_t term = 0;
  /// By the asker's clock. A grant repeats it.
  Time asked_at{};
  Duration length{};
};

/// A node sends while Redis or the other node vouches for it, and takes over only when neither vouches for the other.
/// Each grant counts from before it was asked for, so the holder's lease ends first. Any thread may call.
class Lease {
 public:
  /// An earlier process may have promised, so a new one begins as if it had.
  Lease(Duration length, Time now) : length_(length), promised_until_(now + length) {}

  /// The term that this node holds, or 0.
  uint64_t term() const;
  uint64_t highest_term() const;
  /// In the past unless this node may send.
  Time valid_until() const;
  Time last_heard() const;

  /// Redis or the other node has named a term. A later one than ours ends ours.
  void observe(uint64_t term);
  void drop();

  /// Promises nothing more until `end_claim`. False if a promise still binds, unless it is for no later term than
  /// `released`, which its holder has given up.
  bool begin_claim(uint64_t released, Time now);
  /// `won` is 0 if Redis refused or did not answer.
  void end_claim(uint64_t won);

  /// Before asking Redis, which may put this length in the place of a longer one whether or not we hear of it.
  void on_renewing(Time now, Duration length);
  void on_renewed(Time asked_at, Duration length);

  std::optional<LeaseMessage> question(Time now) const;
  /// Returns the answer, if there is one.
  std::optional<LeaseMessage> on_message(const LeaseMessage& message, Time now);

 private:
  const Duration length_;
  mutable std::mutex mutex_;
  uint64_t term_ = 0;
  uint64_t highest_term_ = 0;
  Time from_redis_{};
  Time from_peer_{};
  Time last_heard_{};
  bool claiming_ = false;
  Time promised_until_;
  std::optional<LeaseMessage> last_promise_;
};

}  // namespace pcscf::daemon
