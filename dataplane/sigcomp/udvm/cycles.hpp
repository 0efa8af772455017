// A message's cycles (RFC 3320 8.6), under a ceiling of our own.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace pcscf::sigcomp {

class Cycles {
 public:
  Cycles() = default;
  Cycles(uint32_t per_bit, size_t header_size, uint32_t ceiling) : per_bit_(per_bit), ceiling_(ceiling) {
    earn(1000 + 8 * header_size);
  }

  void earn(size_t bits) {
    earned_ += static_cast<int64_t>(bits) * per_bit_;
    limit_ = std::min(earned_, ceiling_ - surcharges_);
  }

  [[nodiscard]] bool spend(int64_t cycles) {
    if (used_ + cycles > limit_) [[unlikely]] {
      return false;
    }
    used_ += cycles;
    return true;
  }

  /// For work that takes far longer than the standard's price. It counts against the ceiling only.
  void surcharge(int64_t cycles) {
    surcharges_ += cycles;
    earn(0);
  }

  uint32_t used() const { return static_cast<uint32_t>(used_); }
  uint32_t used_with_surcharges() const { return static_cast<uint32_t>(used_ + surcharges_); }

 private:
  int64_t per_bit_ = 0;
  int64_t ceiling_ = 0;
  int64_t earned_ = 0;
  int64_t limit_ = 0;
  int64_t used_ = 0;
  int64_t surcharges_ = 0;
};

}  // namespace pcscf::sigcomp
