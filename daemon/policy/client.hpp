// What the Rx and N5 clients have in common.
#pragma once

#include <functional>

#include "control/policy/exchange.hpp"

namespace pcscf::daemon {

using PolicyCallback = std::function<void(policy::Answer)>;
using NoticeReply = std::function<void(bool known)>;
/// Takes a notice to its shard. `reply` is then called once, from another thread, with whether the session exists. It
/// is dropped uncalled if the shard is too far behind, and never called once the client's destruction has begun.
using NoticeHandler = std::function<void(policy::Notice, NoticeReply reply)>;

class PolicyClient {
 public:
  virtual ~PolicyClient() = default;

  /// From any thread; it never waits. `done` is called once, on the client's thread and within its time limit, unless
  /// the client is destroyed first.
  virtual void send(policy::Request request, PolicyCallback done) = 0;
  /// Takes leave of the servers, and returns within about a second. Later requests may fail.
  virtual void finish() {}
};

}  // namespace pcscf::daemon
