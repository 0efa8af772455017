// Asks the shards, and goes on when they have answered. For the service thread only, which never waits for them.
#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <span>
#include <type_traits>
#include <vector>

#include "daemon/management/call.hpp"
#include "daemon/shard/errands.hpp"

namespace asio {
class io_context;
}

namespace pcscf::daemon {

/// Work runs on a shard and is destroyed there: it is short, returns a plain value and does not hold the call. `then`
/// runs on the service thread. If a shard is silent for 5 s the call, which may be null, fails instead.
class ShardRequests {
 public:
  ShardRequests(asio::io_context& io, std::span<Errands> shards);
  ~ShardRequests();

  unsigned count() const { return static_cast<unsigned>(shards_.size()); }
  unsigned owner_of(const IpAddress& ue) const;

  /// `then(work(shard_parts))`
  template <class Work, class Then>
  void ask(unsigned shard, const CallPointer& call, Work work, Then then) {
    const auto answer = std::make_shared<std::optional<std::invoke_result_t<Work&, const ShardParts&>>>();
    run(
        shard, call,
        [answer, work = std::move(work)](const ShardParts& parts) mutable {
          return answer->emplace(work(parts)), true;
        },
        [answer, then = std::move(then)]() mutable { then(std::move(**answer)); });
  }

  /// Each shard runs a copy of `work`, and `then` gets a vector of the answers.
  template <class Work, class Then>
  void ask_all(const CallPointer& call, const Work& work, const Then& then) {
    using Answer = std::invoke_result_t<Work&, const ShardParts&>;
    const auto answers = std::make_shared<std::vector<Answer>>(count());
    const auto missing = std::make_shared<unsigned>(count());
    for (unsigned shard = 0; shard < count(); ++shard) {
      ask(shard, call, work, [answers, missing, shard, then = then](Answer answer) mutable {
        (*answers)[shard] = std::move(answer);
        if (--*missing == 0) then(std::move(*answers));
      });
    }
  }

  /// Takes `step` once in a turn of the shard's loop until it returns true.
  void run(unsigned shard, const CallPointer& call, Errands::Step step, std::function<void()> then);

 private:
  struct Waiting;

  std::span<Errands> shards_;
  std::unique_ptr<Waiting> waiting_;
};

}  // namespace pcscf::daemon
