// How long something took, in buckets of 1, 2 and 5 from a microsecond to 50 seconds.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <numeric>

namespace pcscf {

/// A number that one thread raises and any thread reads.
class Tally {
 public:
  void add(uint64_t amount = 1) { value_.store(get() + amount, std::memory_order_relaxed); }
  uint64_t get() const { return value_.load(std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> value_{0};
};

/// A histogram at one moment. Add those of the shards for the node; subtract an earlier one for an interval.
struct Distribution {
  /// The longest time in each bucket. One more bucket takes the rest.
  static constexpr std::array<uint64_t, 24> bounds_us{
      1,       2,       5,         10,        20,        50,         100,        200,
      500,     1000,    2000,      5000,      10'000,    20'000,     50'000,     100'000,
      200'000, 500'000, 1'000'000, 2'000'000, 5'000'000, 10'000'000, 20'000'000, 50'000'000};

  std::array<uint64_t, bounds_us.size() + 1> buckets{};
  uint64_t sum_us = 0;

  uint64_t count() const { return std::accumulate(buckets.begin(), buckets.end(), uint64_t{0}); }

  /// The time that `percent` of all stayed within, taking each bucket as evenly filled. 0 if there are none.
  uint64_t percentile_us(unsigned percent) const {
    uint64_t rank = (count() * percent + 99) / 100;
    if (rank == 0) return 0;
    for (size_t i = 0; i < bounds_us.size(); rank -= buckets[i++]) {
      if (rank > buckets[i]) continue;
      const uint64_t from = i == 0 ? 0 : bounds_us[i - 1];
      return from + (bounds_us[i] - from) * rank / buckets[i];
    }
    return bounds_us.back();
  }

  Distribution& operator+=(const Distribution& other) {
    for (size_t i = 0; i < buckets.size(); ++i) buckets[i] += other.buckets[i];
    sum_us += other.sum_us;
    return *this;
  }
  Distribution& operator-=(const Distribution& earlier) {
    for (size_t i = 0; i < buckets.size(); ++i) buckets[i] -= earlier.buckets[i];
    sum_us -= earlier.sum_us;
    return *this;
  }
};

/// Written by one thread only. Any thread may read it.
class Histogram {
 public:
  void record(std::chrono::microseconds time, uint64_t times = 1) {
    const auto us = static_cast<uint64_t>(std::max<int64_t>(time.count(), 0));
    const auto& bounds = Distribution::bounds_us;
    buckets_[static_cast<size_t>(std::ranges::lower_bound(bounds, us) - bounds.begin())].add(times);
    sum_us_.add(us * times);
  }

  Distribution read() const {
    Distribution result{.sum_us = sum_us_.get()};
    for (size_t i = 0; i < buckets_.size(); ++i) result.buckets[i] = buckets_[i].get();
    return result;
  }

 private:
  std::array<Tally, Distribution::bounds_us.size() + 1> buckets_;
  Tally sum_us_;
};

}  // namespace pcscf
