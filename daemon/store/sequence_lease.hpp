// Keeps the sequence clock from ever going back. Two things do that, and either is enough: the clock runs only within
// a lease that the store has confirmed, and a new run starts further on the more time has passed.
#pragma once

#include <algorithm>
#include <optional>

#include "daemon/store/stamp.hpp"

namespace pcscf::daemon {

/// The sequence clock of one activation.
struct SequenceLease {
  /// A lease record is written this often, and reaches `length` ahead.
  static constexpr Duration renewal = std::chrono::seconds{5};
  static constexpr Duration length = std::chrono::seconds{30};
  /// The end of a lease is left unused, in case the store loses the latest ones.
  static constexpr Duration margin = std::chrono::seconds{15};
  /// Lets a restored SA send at once. No two activations are as close as this.
  static constexpr Duration lead{64};

  int64_t start = 0;
  Time began;
  uint64_t term = 0;

  /// Where the clock is unless it has to wait for the store.
  int64_t unchecked(Time now) const { return start + (lead + now - began).count(); }
  Stamp stamp(const Moment& now) const { return {now, unchecked(now.steady) + length.count(), term}; }

  /// How far the clock may run before any stamp is stored, and once `stored` is.
  int64_t first_ceiling() const { return start + (length - margin).count(); }
  static int64_t ceiling(const Stamp& stored) { return stored.limit - margin.count(); }
};

/// What is known of earlier runs.
class LeaseHistory {
 public:
  void observe(const Stamp& stamp) {
    if (!newest_ || stamp.limit > newest_->limit) newest_ = stamp;
  }

  SequenceLease begin(const Moment& now, uint64_t term) const {
    if (!newest_) return {std::max<int64_t>(now.wall.count(), 1), now.steady, term};
    const int64_t at_writing = newest_->limit - SequenceLease::length.count();
    const int64_t by_time = at_writing + (elapsed_factor * now.since(newest_->written)).count();
    // Using up the lease at each of several quick restarts would outrun what an older lease can account for.
    const bool is_certain = term == 0 && now.is_in_boot_of(newest_->written);
    return {(is_certain ? by_time : std::max(by_time, newest_->limit)) + jump_for_terms(term).count(), now.steady,
            term};
  }

 private:
  // Runs that left no trace may have come between, and their clocks ran slower than this. It is the same for any
  // length of time, so that an older lease never gives an earlier start than a newer one.
  static constexpr int elapsed_factor = 4;

  // A term that left no trace needs no clock to be noticed.
  Duration jump_for_terms(uint64_t term) const {
    constexpr uint64_t most_counted = 24;
    const uint64_t unseen = term > newest_->term ? std::min(term - newest_->term - 1, most_counted) : 0;
    return static_cast<int64_t>(unseen) * std::chrono::hours{1};
  }

  std::optional<Stamp> newest_;
};

}  // namespace pcscf::daemon
