// Challenges that are to be answered inside TLS (TS 24.229 5.2.2.4).
#pragma once

#include <optional>

#include "common/memory/pool.hpp"
#include "common/memory/slot_index.hpp"
#include "common/time/timer_wheel.hpp"
#include "control/context.hpp"

namespace pcscf::control {

class TlsChallenges {
 public:
  explicit TlsChallenges(Context& context)
      : context_(context), wheel_(context.now), pool_(context.settings.limits.ues), index_(pool_.capacity()) {}

  /// `mark` is what the answer must repeat: the fingerprint of Security-Client, or without sec-agree the connection.
  /// False when there is no room.
  bool remember(const IpAddress& address, std::string_view private_identity, uint64_t mark) {
    const uint64_t key = context_.hash(address, private_identity);
    const auto slot = index_.find(key);
    Challenge* const challenge = slot ? &pool_.at(*slot) : pool_.create();
    if (challenge == nullptr) return false;
    if (!slot) index_.insert(key, pool_.index_of(*challenge));
    challenge->mark = mark;
    wheel_.set(challenge->timer, context_.now + context_.settings.timers.await_auth, pool_.index_of(*challenge));
    return true;
  }

  std::optional<uint64_t> recall(const IpAddress& address, std::string_view private_identity) const {
    const auto slot = index_.find(context_.hash(address, private_identity));
    return slot ? std::optional(pool_.at(*slot).mark) : std::nullopt;
  }

  void on_time() {
    wheel_.advance(context_.now, [this](uint32_t slot) {
      index_.erase(slot);
      pool_.destroy(pool_.at(slot));
    });
  }

 private:
  struct Challenge {
    uint64_t mark = 0;
    Timer timer;
  };

  Context& context_;
  TimerWheel wheel_;
  Pool<Challenge> pool_;
  SlotIndex index_;
};

}  // namespace pcscf::control
