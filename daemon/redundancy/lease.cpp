#include "daemon/redundancy/lease.hpp"

#include <algorithm>
#include <tuple>

namespace pcscf::daemon {
namespace {

// The tenth is for clocks that run at different rates, and for frames that are already on their way.
Time end_of_lease(Time asked_at, Duration length) { return asked_at + length - length / 10; }

}  // namespace

uint64_t Lease::term() const {
  const std::lock_guard lock(mutex_);
  return term_;
}

uint64_t Lease::highest_term() const {
  const std::lock_guard lock(mutex_);
  return highest_term_;
}

Time Lease::valid_until() const {
  const std::lock_guard lock(mutex_);
  return term_ == 0 ? Time{} : std::max(from_redis_, from_peer_);
}

Time Lease::last_heard() const {
  const std::lock_guard lock(mutex_);
  return last_heard_;
}

void Lease::observe(uint64_t term) {
  const std::lock_guard lock(mutex_);
  highest_term_ = std::max(highest_term_, term);
  if (term > term_) term_ = 0;
}

void Lease::drop() {
  const std::lock_guard lock(mutex_);
  term_ = 0;
}

bool Lease::begin_claim(uint64_t released, Time now) {
  const std::lock_guard lock(mutex_);
  claiming_ = now >= promised_until_ || (last_promise_ && last_promise_->term <= released);
  return claiming_;
}

void Lease::end_claim(uint64_t won) {
  const std::lock_guard lock(mutex_);
  claiming_ = false;
  if (won == 0 || won < highest_term_) return;
  term_ = highest_term_ = won;
  from_redis_ = from_peer_ = {};
}

void Lease::on_renewing(Time now, Duration length) {
  const std::lock_guard lock(mutex_);
  from_redis_ = std::min(from_redis_, end_of_lease(now, length));
}

void Lease::on_renewed(Time asked_at, Duration length) {
  const std::lock_guard lock(mutex_);
  from_redis_ = end_of_lease(asked_at, length);
}

std::optional<LeaseMessage> Lease::question(Time now) const {
  const std::lock_guard lock(mutex_);
  if (term_ == 0) return std::nullopt;
  return LeaseMessage{LeaseMessage::Kind::ask, term_, now, length_};
}

std::optional<LeaseMessage> Lease::on_message(const LeaseMessage& message, Time now) {
  observe(message.term);
  const std::lock_guard lock(mutex_);
  if (message.kind == LeaseMessage::Kind::grant) {
    const Time end = end_of_lease(message.asked_at, message.length);
    if (message.term != term_ || end <= from_peer_) return std::nullopt;
    from_peer_ = end;
    last_heard_ = now;
    return std::nullopt;
  }
  // A recorded question must not keep us from taking over.
  const bool replayed = last_promise_ && std::tie(message.term, message.asked_at) <=
                                             std::tie(last_promise_->term, last_promise_->asked_at);
  if (replayed || term_ != 0 || claiming_ || message.term < highest_term_) return std::nullopt;
  last_heard_ = now;
  // No longer than our own length, which is all that our next process would wait.
  last_promise_ = {LeaseMessage::Kind::grant, message.term, message.asked_at, std::min(message.length, length_)};
  promised_until_ = std::max(promised_until_, now + last_promise_->length);
  return last_promise_;
}

}  // namespace pcscf::daemon
