// The ESP algorithms of TS 33.203 annex H, by their sec-agree names.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace pcscf {

/// The `alg` parameter.
enum class Integrity : uint8_t { hmac_sha1_96, hmac_md5_96, aes_gmac, null };
/// The `ealg` parameter.
enum class Cipher : uint8_t { aes_cbc, des_ede3_cbc, aes_gcm, null };

std::string_view name(Integrity integrity);
std::string_view name(Cipher cipher);

struct AlgorithmPair {
  Integrity integrity = Integrity::hmac_sha1_96;
  Cipher cipher = Cipher::aes_cbc;

  /// A valid pair written "alg/ealg", such as "hmac-sha-1-96/aes-cbc".
  static std::optional<AlgorithmPair> parse(std::string_view text);
  std::string to_string() const;
  bool operator==(const AlgorithmPair&) const = default;
};

/// Every valid pair. Each protects integrity: `null` goes only with aes-gcm, which has its own.
inline constexpr AlgorithmPair algorithm_pairs[] = {
    {Integrity::hmac_sha1_96, Cipher::aes_cbc},
    {Integrity::hmac_md5_96, Cipher::aes_cbc},
    {Integrity::hmac_sha1_96, Cipher::des_ede3_cbc},
    {Integrity::hmac_md5_96, Cipher::des_ede3_cbc},
    {Integrity::hmac_sha1_96, Cipher::null},
    {Integrity::hmac_md5_96, Cipher::null},
    {Integrity::null, Cipher::aes_gcm},
    {Integrity::aes_gmac, Cipher::null},
};

}  // namespace pcscf
