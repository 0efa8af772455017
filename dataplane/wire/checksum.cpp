#include "dataplane/wire/checksum.hpp"

#include <cstring>

namespace pcscf::dataplane {
namespace {

// Sums in the machine's byte order, which RFC 1071 2(B) allows. No lane can overflow within 64 kB.
template <class Lanes>
[[gnu::always_inline]] inline uint64_t sum_lanes(ConstBytes& bytes) {
  Lanes low{};
  Lanes high{};
  for (; bytes.size() >= sizeof(Lanes); bytes = bytes.subspan(sizeof(Lanes))) {
    Lanes words;
    std::memcpy(&words, bytes.data(), sizeof words);
    low += words & 0xffff;
    high += words >> 16;
  }
  low += high;
  uint64_t sum = 0;
  for (size_t lane = 0; lane < sizeof(Lanes) / 4; ++lane) sum += low[lane];
  return sum;
}

using Lanes128 = uint32_t __attribute__((vector_size(16)));
using Lanes256 = uint32_t __attribute__((vector_size(32)));

[[gnu::target("avx2")]] uint64_t sum_with_avx2(ConstBytes& bytes) { return sum_lanes<Lanes256>(bytes); }

}  // namespace

uint16_t ones_sum(ConstBytes bytes, uint32_t start) {
  uint64_t sum = 0;
  if (bytes.size() >= 64) sum = __builtin_cpu_supports("avx2") ? sum_with_avx2(bytes) : sum_lanes<Lanes128>(bytes);
  for (; bytes.size() >= 4; bytes = bytes.subspan(4)) {
    uint32_t word = 0;
    std::memcpy(&word, bytes.data(), 4);
    sum += word;
  }
  for (size_t i = 0; i < bytes.size(); ++i) sum += uint32_t{bytes[i]} << 8 * i;
  return fold(uint64_t{__builtin_bswap16(fold(sum))} + start);
}

}  // namespace pcscf::dataplane
