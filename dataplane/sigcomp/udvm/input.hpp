// The compressed data, as bits or bytes (RFC 3320 8.2).
#pragma once

#include <array>

#include "dataplane/sigcomp/wire/bytes.hpp"

namespace pcscf::sigcomp {

inline constexpr auto reversed_bytes = [] {
  std::array<uint8_t, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte) {
    for (unsigned bit = 0; bit < 8; ++bit) table[byte] |= static_cast<uint8_t>((byte >> bit & 1) << (7 - bit));
  }
  return table;
}();

/// `value` has `count` bits, up to 16.
inline uint32_t reverse_bits(uint32_t value, uint32_t count) {
  return (uint32_t{reversed_bytes[value & 0xff]} << 8 | reversed_bytes[value >> 8]) >> (16 - count);
}

class Input {
 public:
  Input() = default;
  explicit Input(Bytes bytes) : bytes_(bytes) {}

  /// A change of order drops what is left of a byte.
  void set_order(bool lowest_first) {
    if (lowest_first != lowest_first_) drop_fraction();
    lowest_first_ = lowest_first;
  }
  void drop_fraction() { position_ = (position_ + 7) & ~size_t{7}; }

  size_t bits_left() const { return bytes_.size() * 8 - position_; }
  void skip(size_t bits) { position_ += bits; }

  /// The next 16 bits, the first of them highest; zeros past the end.
  uint32_t peek() const {
    const size_t first = position_ / 8;
    const auto byte = [&](size_t at) -> uint32_t {
      if (at >= bytes_.size()) return 0;
      return lowest_first_ ? reversed_bytes[bytes_[at]] : bytes_[at];
    };
    return (byte(first) << 16 | byte(first + 1) << 8 | byte(first + 2)) >> (8 - position_ % 8) & 0xffff;
  }

  /// There is no fraction, and `count` bytes are left.
  Bytes take_bytes(size_t count) {
    const Bytes taken = bytes_.subspan(position_ / 8, count);
    skip(count * 8);
    return taken;
  }

 private:
  Bytes bytes_;
  size_t position_ = 0;
  bool lowest_first_ = false;
};

}  // namespace pcscf::sigcomp
