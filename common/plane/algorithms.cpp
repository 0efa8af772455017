#include "common/plane/algorithms.hpp"

namespace pcscf {

std::string_view name(Integrity integrity) {
  constexpr std::string_view names[] = {"hmac-sha-1-96", "hmac-md5-96", "aes-gmac", "null"};
  return names[static_cast<size_t>(integrity)];
}

std::string_view name(Cipher cipher) {
  constexpr std::string_view names[] = {"aes-cbc", "des-ede3-cbc", "aes-gcm", "null"};
  return names[static_cast<size_t>(cipher)];
}

std::optional<AlgorithmPair> AlgorithmPair::parse(std::string_view text) {
  for (const AlgorithmPair& pair : algorithm_pairs) {
    if (pair.to_string() == text) return pair;
  }
  return std::nullopt;
}

std::string AlgorithmPair::to_string() const { return std::string(name(integrity)) + '/' + std::string(name(cipher)); }

}  // namespace pcscf
