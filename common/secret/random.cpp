#include "common/secret/random.hpp"

#include <sodium/core.h>
#include <sodium/crypto_stream_chacha20.h>
#include <sodium/randombytes.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace pcscf {

Random::Random() : Random(0) { randombytes_buf(key_.data(), key_.size()); }

Random::Random(uint64_t seed) {
  if (sodium_init() < 0) throw std::runtime_error("libsodium failed to start");
  std::memcpy(key_.data(), &seed, sizeof seed);
}

void Random::fill(std::span<uint8_t> out) {
  while (!out.empty()) {
    if (used_ == stream_.size()) refill();
    const size_t size = std::min(out.size(), stream_.size() - used_);
    std::memcpy(out.data(), &stream_[used_], size);
    used_ += size;
    out = out.subspan(size);
  }
}

uint64_t Random::next() {
  uint64_t value = 0;
  fill({reinterpret_cast<uint8_t*>(&value), sizeof value});
  return value;
}

void Random::refill() {
  const uint64_t nonce = refills_++;
  crypto_stream_chacha20(stream_.data(), stream_.size(), reinterpret_cast<const unsigned char*>(&nonce), key_.data());
  used_ = 0;
}

}  // namespace pcscf
