// Numbers in network byte order, at any alignment.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

namespace pcscf::dataplane {

using Bytes = std::span<uint8_t>;
using ConstBytes = std::span<const uint8_t>;

inline uint16_t load16(const uint8_t* at) { return static_cast<uint16_t>(at[0] << 8 | at[1]); }
inline uint32_t load32(const uint8_t* at) { return uint32_t{load16(at)} << 16 | load16(at + 2); }

/// Each stores the low bits of `value`.
inline void store16(uint8_t* at, uint64_t value) {
  at[0] = static_cast<uint8_t>(value >> 8);
  at[1] = static_cast<uint8_t>(value);
}
inline void store32(uint8_t* at, uint64_t value) {
  store16(at, value >> 16);
  store16(at + 2, value);
}

/// GCC 12 turns std::ranges::copy between spans into a loop over single bytes.
inline void copy_bytes(ConstBytes from, uint8_t* to) {
  if (!from.empty()) std::memcpy(to, from.data(), from.size());
}

inline ConstBytes bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}
inline std::string_view text_of(ConstBytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace pcscf::dataplane
