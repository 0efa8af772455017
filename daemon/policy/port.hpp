// One shard's line to the policy clients. The shard's end takes no lock and makes no system call.
#pragma once

#include <deque>
#include <mutex>
#include <variant>

#include "daemon/policy/client.hpp"
#include "daemon/policy/counters.hpp"
#include "daemon/policy/ring.hpp"

namespace pcscf::daemon {

class PolicyPort {
 public:
  /// Under way at once. Since these are counted, neither ring can overflow.
  static constexpr size_t max_requests = 32768;
  static constexpr size_t max_notices = 8192;

  using AnswerTaker = std::function<void(const policy::Answer&)>;
  /// Returns whether the session exists.
  using NoticeTaker = std::function<bool(const policy::Notice&)>;

  // The shard's end. Each request is answered by a later `deliver`.
  void ask(policy::Request request);
  void deliver(const AnswerTaker& on_answer, const NoticeTaker& on_notice);

  /// On one other thread: passes on requests and the replies to notices. Returns whether there were any.
  bool collect(const std::function<void(const policy::Request&)>& send);

  // From any thread but the shard's.
  void post(policy::Answer answer);
  void post(policy::Notice notice, NoticeReply reply);

  CounterView counters() const { return counters_.view(); }

 private:
  struct Verdict {
    bool known = false;
  };
  /// With room for the item that the reader has dealt with but not yet let go of.
  static constexpr size_t ring_size = max_requests + max_notices + 1;

  void reply_to_oldest(bool known);

  PolicyRing<std::variant<policy::Request, Verdict>> outward_{ring_size};
  PolicyRing<std::variant<policy::Answer, policy::Notice>> inward_{ring_size};
  policy_port::Counters counters_;

  // The shard's own.
  size_t under_way_ = 0;
  bool judging_ = false;
  std::vector<policy::SessionId> turned_away_;

  /// For the writers of `inward_`, and for `replies_`.
  std::mutex mutex_;
  std::deque<NoticeReply> replies_;
};

}  // namespace pcscf::daemon
