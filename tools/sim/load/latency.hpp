// A histogram of durations in fixed memory.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cstdint>

namespace pcscf::sim {

using Micros = std::chrono::microseconds;

/// A quantile is never too low, and at most 1/32 too high.
class Latency {
 public:
  void add(Micros sample) {
    const auto value = static_cast<uint32_t>(std::clamp<int64_t>(sample.count(), 0, UINT32_MAX));
    const unsigned shift = std::max<unsigned>(std::bit_width(value), precision) - precision;
    ++buckets_[(shift << precision) + (value >> shift)];
    ++count_;
    longest_ = std::max(longest_, Micros{value});
  }

  /// `fraction` is above 0, and 1 for the longest. 0 without samples.
  Micros quantile(double fraction) const {
    uint64_t seen = 0;
    for (uint64_t bucket = 0; bucket < buckets_.size(); ++bucket) {
      seen += buckets_[bucket];
      if (static_cast<double>(seen) < fraction * static_cast<double>(count_)) continue;
      return std::min(longest_, Micros{((bucket % (1 << precision) + 1) << (bucket >> precision)) - 1});
    }
    return longest_;
  }

 private:
  static constexpr unsigned precision = 6;

  std::array<uint64_t, (33 - precision) << precision> buckets_{};
  uint64_t count_ = 0;
  Micros longest_{};
};

}  // namespace pcscf::sim
