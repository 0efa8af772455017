#include "common/secret/secret.hpp"

#include <sodium/crypto_shorthash_siphash24.h>

#include <cstring>

namespace pcscf {

void wipe(void* memory, size_t size) { explicit_bzero(memory, size); }

uint64_t keyed_hash(const HashKey& key, const void* data, size_t size) {
  uint64_t hash = 0;
  crypto_shorthash_siphash24(reinterpret_cast<unsigned char*>(&hash), static_cast<const unsigned char*>(data), size,
                             key.data());
  return hash;
}

}  // namespace pcscf
