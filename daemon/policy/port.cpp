#include "daemon/policy/port.hpp"

#include <utility>

namespace pcscf::daemon {

void PolicyPort::ask(policy::Request request) {
  if (under_way_ == max_requests) {
    counters_.add(policy_port::Counter::policy_queue_full);
    turned_away_.push_back(request.id);
    return;
  }
  outward_.stage(std::move(request));
  counters_.set(policy_port::Counter::policy_requests_queued, ++under_way_);
  if (!judging_) outward_.publish();
}

void PolicyPort::deliver(const AnswerTaker& on_answer, const NoticeTaker& on_notice) {
  inward_.read([&](const auto& item) {
    if (const auto* const answer = std::get_if<policy::Answer>(&item)) {
      counters_.set(policy_port::Counter::policy_requests_queued, --under_way_);
      return on_answer(*answer);
    }
    // The verdict takes its place first: an ASA must precede the STR that the ASR causes (TS 29.214 4.4.6.1).
    auto& verdict = std::get<Verdict>(outward_.stage(Verdict{}));
    judging_ = true;
    verdict.known = on_notice(std::get<policy::Notice>(item));
    judging_ = false;
    outward_.publish();
  });
  for (const policy::SessionId id : std::exchange(turned_away_, {}))
    on_answer({.id = id, .outcome = policy::Outcome::unreachable, .reason = "too many requests are under way"});
}

bool PolicyPort::collect(const std::function<void(const policy::Request&)>& send) {
  return outward_.read([&](const auto& item) {
    if (const auto* const request = std::get_if<policy::Request>(&item)) return send(*request);
    reply_to_oldest(std::get<Verdict>(item).known);
  });
}

void PolicyPort::reply_to_oldest(bool known) {
  std::unique_lock lock(mutex_);
  const NoticeReply reply = std::move(replies_.front());
  replies_.pop_front();
  lock.unlock();
  reply(known);
}

void PolicyPort::post(policy::Answer answer) {
  const std::lock_guard lock(mutex_);
  inward_.stage(std::move(answer));
  inward_.publish();
}

void PolicyPort::post(policy::Notice notice, NoticeReply reply) {
  const std::lock_guard lock(mutex_);
  // Either verdict would be a guess, and "unknown" would make the server forget a live session.
  if (replies_.size() == max_notices) return counters_.add(policy_port::Counter::policy_notices_dropped);
  replies_.push_back(std::move(reply));
  inward_.stage(std::move(notice));
  inward_.publish();
}

}  // namespace pcscf::daemon
