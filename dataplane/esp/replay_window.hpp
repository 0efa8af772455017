// The anti-replay window of one inbound SA (RFC 4303 3.4.3).
#pragma once

#include <cstdint>

namespace pcscf::dataplane {

/// All zero bytes are a new window.
class ReplayWindow {
 public:
  static constexpr uint32_t size = 64;

  bool is_fresh(uint32_t sequence) const {
    if (sequence > highest_) return true;
    const uint32_t age = highest_ - sequence;
    return sequence != 0 && age < size && (seen_ >> age & 1) == 0;
  }

  bool is_newest(uint32_t sequence) const { return sequence > highest_; }
  uint32_t highest() const { return highest_; }

  /// Makes `sequence` and all before it stale.
  void close_up_to(uint32_t sequence) {
    if (sequence > highest_) highest_ = sequence;
    seen_ = ~uint64_t{0};
  }

  /// For a fresh sequence number whose packet has passed the integrity check.
  void mark(uint32_t sequence) {
    if (sequence > highest_) {
      const uint32_t advance = sequence - highest_;
      seen_ = advance < size ? seen_ << advance : 0;
      highest_ = sequence;
    }
    seen_ |= uint64_t{1} << (highest_ - sequence);
  }

 private:
  uint64_t seen_ = 0;  ///< Bit n stands for highest_ - n.
  uint32_t highest_ = 0;
};

}  // namespace pcscf::dataplane
