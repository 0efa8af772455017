// The one system call in which a shard rests, and learns which twins have frames.
#pragma once

#include <poll.h>

#include <vector>

#include "dataplane/shard/context.hpp"
#include "dataplane/shard/pace.hpp"

namespace pcscf::dataplane {

/// Shard 0 reads all twins.
class Waiter {
 public:
  explicit Waiter(ShardContext& context);

  /// Has a receive queue's descriptor end a wakeable rest.
  void watch_queue(int descriptor) { sources_.push_back({descriptor, POLLIN, 0}); }

  void rest(Pace::Rest rest);
  /// Looks at the twins if the shard has gone a millisecond or two without a rest.
  void glance_at_twins();

  size_t twin_count() const { return twin_count_; }
  bool twin_readable(size_t link) const { return (sources_[link].revents & POLLIN) != 0; }
  void twin_drained(size_t link) { sources_[link].revents = 0; }

 private:
  void wait(size_t source_count, Pace::Interval interval);

  ShardContext& context_;
  std::vector<pollfd> sources_;  ///< The twins, the doorbell, the receive queues.
  size_t twin_count_ = 0;
  Time last_look_{};
};

}  // namespace pcscf::dataplane
