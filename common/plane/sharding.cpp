#include "common/plane/sharding.hpp"

namespace pcscf {

constexpr std::array<uint8_t, 52> rss_key = {
    0x20, 0xf6, 0x7f, 0xc2, 0xd6, 0x73, 0x45, 0xe6, 0x89, 0x85, 0x21, 0xa6, 0xb6, 0x70, 0x36, 0xfc, 0x10, 0x42,
    0x47, 0xfb, 0x5f, 0xef, 0x46, 0x45, 0x9a, 0xe4, 0xf8, 0x34, 0xf8, 0xbe, 0x6f, 0xca, 0x0d, 0xed, 0x35, 0x26,
    0xce, 0xc2, 0x44, 0xf9, 0x28, 0x82, 0x54, 0xe3, 0x06, 0xc5, 0xc3, 0x56, 0xd8, 0xf4, 0xf1, 0x75};

namespace {

// The hash is linear: byte `position` of the input, holding `value`, contributes table[position][value] by XOR.
constexpr auto toeplitz_table = [] {
  std::array<std::array<uint8_t, 256>, 16> table{};
  for (size_t position = 0; position < 16; ++position) {
    const unsigned window = rss_key[position + 3] << 8 | rss_key[position + 4];
    for (unsigned value = 0; value < 256; ++value) {
      for (unsigned bit = 0; bit < 8; ++bit) {
        if ((value & 0x80 >> bit) != 0) table[position][value] ^= static_cast<uint8_t>(window >> (8 - bit));
      }
    }
  }
  return table;
}();

}  // namespace

uint8_t bucket_of(const IpAddress& ue) {
  uint8_t bucket = 0;
  size_t position = 0;
  for (const uint8_t value : ue.bytes()) bucket ^= toeplitz_table[position++][value];
  return bucket;
}

}  // namespace pcscf
