// The keys that ESP itself uses, and how TS 33.203 annex I makes them from CK and IK.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "common/plane/algorithms.hpp"
#include "common/plane/sa_set.hpp"
#include "common/secret/secret.hpp"

namespace pcscf::crypto {

/// GCM and GMAC: one AES key and a salt do the work of both algorithms.
constexpr bool is_galois(AlgorithmPair pair) {
  return pair.cipher == Cipher::aes_gcm || pair.integrity == Integrity::aes_gmac;
}

/// Each key has a size that its algorithm takes. Linux and Wireshark want a GCM or GMAC key with the salt appended.
class EspKeys {
 public:
  using Bytes = std::span<const uint8_t>;
  static constexpr size_t salt_size = 4;
  /// The block size of both SHA-1 and MD5.
  static constexpr size_t hmac_block_size = 64;

  /// `algorithms` is one of `algorithm_pairs`. All four SAs of a set share the result.
  static EspKeys expand(AlgorithmPair algorithms, const SessionKeys& keys);
  /// Empty if the pair is not valid or a size is wrong. An HMAC key may have any size but 0.
  static std::optional<EspKeys> from_raw(AlgorithmPair algorithms, Bytes cipher_key, Bytes integrity_key, Bytes salt);

  AlgorithmPair algorithms() const { return algorithms_; }
  /// Empty for the null cipher.
  Bytes cipher_key() const { return {cipher_key_.data(), cipher_key_size_}; }
  /// Empty for GCM.
  Bytes integrity_key() const { return {integrity_key_.data(), integrity_key_size_}; }
  /// Empty but for GCM and GMAC.
  Bytes salt() const { return {salt_.data(), is_galois(algorithms_) ? salt_size : 0}; }
  /// The one key of GCM or GMAC.
  Bytes galois_key() const { return algorithms_.cipher == Cipher::aes_gcm ? cipher_key() : integrity_key(); }

 private:
  explicit EspKeys(AlgorithmPair algorithms);

  Secret<24> cipher_key_;
  Secret<hmac_block_size> integrity_key_;
  Secret<salt_size> salt_;
  AlgorithmPair algorithms_;
  uint8_t cipher_key_size_;
  uint8_t integrity_key_size_;
};

}  // namespace pcscf::crypto
