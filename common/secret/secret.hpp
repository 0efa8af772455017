// Key material, and the keyed hash used for tokens and hash tables.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace pcscf {

/// Zeroes memory in a way the compiler may not remove.
void wipe(void* memory, size_t size);

/// Bytes that are wiped when they go out of scope.
template <size_t Size>
struct Secret : std::array<uint8_t, Size> {
  Secret() : std::array<uint8_t, Size>{} {}
  Secret(const Secret&) = default;
  Secret& operator=(const Secret&) = default;
  ~Secret() { wipe(this->data(), Size); }
};

using HashKey = Secret<16>;

/// SipHash-2-4. Without the key its output can be neither predicted nor made to collide.
uint64_t keyed_hash(const HashKey& key, const void* data, size_t size);

}  // namespace pcscf
