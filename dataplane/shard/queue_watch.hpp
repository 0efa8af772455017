// How long the frames of one receive queue have waited.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "common/plane/input_backlog.hpp"

namespace pcscf::dataplane {

/// Few drivers stamp a frame or tell how full a ring is, but all show when it is empty: a burst comes back short.
/// Whatever is taken later arrived after that moment, and also after the frame a whole ring ahead of it was taken.
class QueueWatch {
 public:
  /// No NIC, af_packet or af_xdp ring of ours is longer. A memif ring is as long as its client says.
  static constexpr uint32_t longest_ring = 4096;

  /// Adds to `backlog` what is in the queue now.
  void date(InputBacklog& backlog) const {
    if (since_ != Time{}) backlog.since = std::min(backlog.since, since_);
  }
  uint32_t run() const { return run_; }

  /// A read that was begun at `now`.
  void note(size_t taken, bool emptied, Time now) {
    if (emptied) {
      since_ = mark_ = now;
      since_mark_ = run_ = 0;
      return;
    }
    run_ = static_cast<uint32_t>(std::min<size_t>(run_ + taken, UINT32_MAX));
    since_mark_ += taken;
    if (since_mark_ < longest_ring) return;
    since_mark_ = 0;
    since_ = std::exchange(mark_, now);
  }

  /// All of these, for a burst of at most `asked`.
  void note_burst(size_t taken, size_t asked, Time now, InputBacklog& backlog) {
    if (taken > 0) date(backlog);
    note(taken, taken < asked, now);
    backlog.run = std::max(backlog.run, run_);
  }

 private:
  Time since_{};  ///< Zero before the first look.
  Time mark_{};
  size_t since_mark_ = 0;
  uint32_t run_ = 0;
};

/// What comes out of a socket has first waited in a port's queue, and this carries that wait through the kernel.
class RelayWatch {
 public:
  /// By then a shard has looked at its sockets.
  static constexpr Duration memory{2};

  void date(InputBacklog& backlog) const { backlog.since = std::min(backlog.since, since_); }

  /// After the frames of a turn, which arrived after `since`. `relayed` counts all that the kernel has been given.
  void note(uint64_t relayed, Time since, Time now) {
    if (now >= until_) since_ = Time::max();
    if (std::exchange(relayed_, relayed) == relayed || since >= since_) return;
    since_ = since;
    until_ = now + memory;
  }

 private:
  uint64_t relayed_ = 0;
  Time since_ = Time::max();
  Time until_{};
};

}  // namespace pcscf::dataplane
