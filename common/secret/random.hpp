// Unpredictable numbers without a system call, and repeatable ones for simulations.
#pragma once

#include <cstdint>
#include <span>

#include "common/secret/secret.hpp"

namespace pcscf {

/// A ChaCha20 key stream. One thread uses one instance; there is no copy, as a copy would repeat its output.
class Random {
 public:
  /// Keyed by the operating system.
  Random();
  /// Repeats for the same seed: for tests and simulations only.
  explicit Random(uint64_t seed);
  Random(const Random&) = delete;
  Random& operator=(const Random&) = delete;

  void fill(std::span<uint8_t> out);
  uint64_t next();
  /// From 0 to `bound` - 1. `bound` is not 0.
  uint32_t below(uint32_t bound) { return static_cast<uint32_t>(next() % bound); }

 private:
  void refill();

  Secret<32> key_;
  Secret<1024> stream_;
  size_t used_ = stream_.size();
  uint64_t refills_ = 0;
};

}  // namespace pcscf
