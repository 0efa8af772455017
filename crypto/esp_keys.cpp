#include "crypto/esp_keys.hpp"

#include <openssl/evp.h>
#include <sodium/crypto_auth_hmacsha256.h>

#include <algorithm>
#include <string_view>

namespace pcscf::crypto {
namespace {

uint8_t cipher_key_size(Cipher cipher) {
  if (cipher == Cipher::null) return 0;
  return cipher == Cipher::des_ede3_cbc ? 24 : 16;
}

uint8_t integrity_key_size(Integrity integrity) {
  if (integrity == Integrity::null) return 0;
  return integrity == Integrity::hmac_sha1_96 ? 20 : 16;
}

/// The last four bytes of the KDF of TS 33.220 B.2: HMAC-SHA-256 under CK | IK, of FC | P0 | L0.
Secret<EspKeys::salt_size> derive_salt(const SessionKeys& keys, uint8_t function_code, std::string_view label) {
  Secret<32> key;
  std::ranges::copy(keys.ik, std::ranges::copy(keys.ck, key.begin()).out);
  const uint8_t label_size[] = {0, static_cast<uint8_t>(label.size())};

  // libsodium's HMAC, unlike OpenSSL's, neither allocates nor fails.
  crypto_auth_hmacsha256_state state;
  Secret<crypto_auth_hmacsha256_BYTES> output;
  crypto_auth_hmacsha256_init(&state, key.data(), key.size());
  crypto_auth_hmacsha256_update(&state, &function_code, 1);
  crypto_auth_hmacsha256_update(&state, reinterpret_cast<const uint8_t*>(label.data()), label.size());
  crypto_auth_hmacsha256_update(&state, label_size, sizeof label_size);
  crypto_auth_hmacsha256_final(&state, output.data());
  wipe(&state, sizeof state);

  Secret<EspKeys::salt_size> salt;
  std::copy(output.end() - salt.size(), output.end(), salt.begin());
  return salt;
}

}  // namespace

EspKeys::EspKeys(AlgorithmPair algorithms)
    : algorithms_(algorithms),
      cipher_key_size_(cipher_key_size(algorithms.cipher)),
      integrity_key_size_(integrity_key_size(algorithms.integrity)) {}

EspKeys EspKeys::expand(AlgorithmPair algorithms, const SessionKeys& keys) {
  EspKeys esp(algorithms);
  if (algorithms.cipher != Cipher::null) std::ranges::copy(keys.ck, esp.cipher_key_.begin());
  // CK1 | CK2 | CK1.
  if (algorithms.cipher == Cipher::des_ede3_cbc) std::copy_n(keys.ck.begin(), 8, esp.cipher_key_.begin() + 16);
  // For SHA-1, the four zero bytes that follow IK are part of the key.
  if (algorithms.integrity != Integrity::null) std::ranges::copy(keys.ik, esp.integrity_key_.begin());
  if (algorithms.cipher == Cipher::aes_gcm) esp.salt_ = derive_salt(keys, 0x59, "AES_GCM_SALT");
  if (algorithms.integrity == Integrity::aes_gmac) esp.salt_ = derive_salt(keys, 0x58, "AES_GMAC_SALT");
  return esp;
}

std::optional<EspKeys> EspKeys::from_raw(AlgorithmPair algorithms, Bytes cipher_key, Bytes integrity_key, Bytes salt) {
  if (std::ranges::count(algorithm_pairs, algorithms) == 0) return std::nullopt;
  EspKeys esp(algorithms);
  if (cipher_key.size() != esp.cipher_key().size() || salt.size() != esp.salt().size()) return std::nullopt;
  if (is_galois(algorithms) ? integrity_key.size() != esp.integrity_key().size() : integrity_key.empty()) {
    return std::nullopt;
  }
  std::ranges::copy(cipher_key, esp.cipher_key_.begin());
  std::ranges::copy(salt, esp.salt_.begin());

  if (integrity_key.size() <= hmac_block_size) {
    std::ranges::copy(integrity_key, esp.integrity_key_.begin());
    esp.integrity_key_size_ = static_cast<uint8_t>(integrity_key.size());
    return esp;
  }
  // RFC 2104 section 2: a key longer than a block stands for its digest.
  const EVP_MD* const hash = algorithms.integrity == Integrity::hmac_sha1_96 ? EVP_sha1() : EVP_md5();
  if (EVP_Digest(integrity_key.data(), integrity_key.size(), esp.integrity_key_.data(), nullptr, hash, nullptr) != 1) {
    return std::nullopt;
  }
  return esp;
}

}  // namespace pcscf::crypto
