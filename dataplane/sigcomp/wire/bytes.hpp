// Byte strings, and words in network order.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace pcscf::sigcomp {

using Bytes = std::span<const uint8_t>;
using Buffer = std::vector<uint8_t>;

inline Bytes bytes_of(std::string_view text) { return {reinterpret_cast<const uint8_t*>(text.data()), text.size()}; }
inline std::string_view text_of(Bytes bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

inline uint16_t load_word(const uint8_t* at) { return static_cast<uint16_t>(at[0] << 8 | at[1]); }

/// These three take the low bits of `value`.
inline void store_word(uint8_t* at, size_t value) {
  at[0] = static_cast<uint8_t>(value >> 8);
  at[1] = static_cast<uint8_t>(value);
}
inline void append_byte(Buffer& out, size_t value) { out.push_back(static_cast<uint8_t>(value)); }
inline void append_word(Buffer& out, size_t value) {
  append_byte(out, value >> 8);
  append_byte(out, value);
}

void append(Buffer& out, Bytes bytes);

}  // namespace pcscf::sigcomp
