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

}  // namespace pcscf::dataplane
