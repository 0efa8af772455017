// OpenSSL's cipher and MAC contexts. Each is bound to its algorithm once, and takes a key with every use.
#pragma once

#include <openssl/evp.h>

#include <cstdint>
#include <memory>
#include <span>

#include "crypto/engine.hpp"

namespace pcscf::crypto {

class CipherContext {
 public:
  /// Not `available` if OpenSSL's configuration forbids the algorithm.
  explicit CipherContext(const char* algorithm);
  bool available() const { return context_ != nullptr; }

  /// Whole blocks, in place.
  bool run_cbc(Operation operation, const uint8_t* key, const uint8_t* iv, std::span<uint8_t> text);
  /// Writes or checks `tag`. `text` is empty for GMAC.
  Outcome run_gcm(Operation operation, const uint8_t* key, const uint8_t* nonce, std::span<const uint8_t> additional,
                  std::span<uint8_t> text, std::span<uint8_t> tag);
  /// Overwrites what the last use left of its key.
  void forget_key();

 private:
  bool start(Operation operation, const uint8_t* key, const uint8_t* iv);
  bool update(uint8_t* out, std::span<const uint8_t> in);

  std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> context_{nullptr, EVP_CIPHER_CTX_free};
  bool keyed_ = false;
};

class HmacContext {
 public:
  using Digest = Secret<20>;

  /// Not `available` if OpenSSL's configuration forbids the hash.
  explicit HmacContext(const char* hash);
  bool available() const { return context_ != nullptr; }

  bool run(std::span<const uint8_t> key, std::span<const uint8_t> data, Digest& digest);
  /// Overwrites what the last use left of its key.
  void forget_key();

 private:
  std::unique_ptr<EVP_MAC_CTX, decltype(&EVP_MAC_CTX_free)> context_{nullptr, EVP_MAC_CTX_free};
  bool keyed_ = false;
};

}  // namespace pcscf::crypto
