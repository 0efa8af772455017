// What a decompressor offers (RFC 3320 3.3.1).
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>

namespace pcscf::sigcomp {

/// The defaults are what every SIP endpoint has (RFC 5049 4).
struct Resources {
  uint32_t decompression_memory = 8192;  ///< A power of two from 2048 to 131072.
  uint32_t state_memory = 2048;          ///< For each compartment: the same, or 0.
  uint32_t cycles_per_bit = 16;          ///< 16, 32, 64 or 128.

  bool operator==(const Resources&) const = default;
};

inline constexpr uint32_t udvm_address_space = 65536;

/// RFC 3320 7.
inline uint32_t udvm_memory_size(const Resources& resources, bool stream, size_t message_size) {
  const size_t whole = resources.decompression_memory;
  const size_t buffer = stream ? whole / 2 : std::min(whole, message_size);
  return std::min(static_cast<uint32_t>(whole - buffer), udvm_address_space);
}

inline uint8_t encode_resources(const Resources& resources) {
  const auto exponent = [](uint32_t value) { return static_cast<unsigned>(std::bit_width(value >> 1)); };
  return static_cast<uint8_t>(exponent(resources.cycles_per_bit / 16) << 6 |
                              exponent(resources.decompression_memory / 1024) << 3 |
                              exponent(resources.state_memory / 1024));
}

/// Nothing if the byte announces nothing.
inline std::optional<Resources> decode_resources(uint8_t byte) {
  const unsigned memory = byte >> 3 & 7;
  const unsigned state = byte & 7;
  if (memory == 0) return std::nullopt;
  return Resources{1024U << memory, state == 0 ? 0 : 1024U << state, 16U << (byte >> 6)};
}

}  // namespace pcscf::sigcomp
