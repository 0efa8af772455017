// A keyed hash of several values.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <string_view>
#include <type_traits>

#include "common/secret/secret.hpp"

namespace pcscf {

/// Strings are hashed with their lengths, so moving bytes from one to the next changes the result.
class Fingerprint {
 public:
  explicit Fingerprint(const HashKey& key) : key_(key) {}

  Fingerprint& add(std::string_view text) { return add(static_cast<uint32_t>(text.size())).append(text); }

  template <class Value>
    requires(std::has_unique_object_representations_v<Value> && !std::is_convertible_v<Value, std::string_view>)
  Fingerprint& add(const Value& value) {
    return append({reinterpret_cast<const char*>(&value), sizeof value});
  }

  uint64_t value() const { return keyed_hash(key_, buffer_.data(), size_); }

 private:
  Fingerprint& append(std::string_view bytes) {
    while (!bytes.empty()) {
      if (size_ == buffer_.size()) {
        const uint64_t so_far = value();
        std::memcpy(buffer_.data(), &so_far, size_ = sizeof so_far);
      }
      const size_t size = std::min(bytes.size(), buffer_.size() - size_);
      std::memcpy(buffer_.data() + size_, bytes.data(), size);
      size_ += size;
      bytes.remove_prefix(size);
    }
    return *this;
  }

  const HashKey& key_;
  std::array<char, 256> buffer_{};
  size_t size_ = 0;
};

template <class... Values>
uint64_t fingerprint(const HashKey& key, const Values&... values) {
  Fingerprint result(key);
  (result.add(values), ...);
  return result.value();
}

}  // namespace pcscf
