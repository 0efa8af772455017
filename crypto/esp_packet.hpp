// Which bytes of an ESP packet each algorithm covers.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <span>

#include "crypto/engine.hpp"

namespace pcscf::crypto {

class EspPacket {
 public:
  static constexpr size_t max_size = 65535;
  static constexpr size_t max_icv_size = 16;
  static constexpr size_t nonce_size = 12;

  /// Empty for a size that the algorithms cannot process. Alignment that only ESP asks for is not checked.
  static std::optional<EspPacket> split(AlgorithmPair algorithms, std::span<uint8_t> bytes) {
    const EspLayout layout = esp_layout(algorithms);
    const size_t overhead = EspLayout::header_size + layout.iv_size + layout.icv_size;
    if (bytes.size() < overhead || bytes.size() > max_size) return std::nullopt;
    const size_t payload_size = bytes.size() - overhead;
    if (algorithms.cipher != Cipher::null && payload_size == 0) return std::nullopt;
    const bool cbc = algorithms.cipher == Cipher::aes_cbc || algorithms.cipher == Cipher::des_ede3_cbc;
    if (cbc && (payload_size & (layout.block_size - 1U)) != 0) return std::nullopt;
    return EspPacket(layout, bytes);
  }

  std::span<uint8_t> header() const { return bytes_.first(EspLayout::header_size); }
  std::span<uint8_t> iv() const { return bytes_.subspan(EspLayout::header_size, layout_.iv_size); }
  std::span<uint8_t> payload() const { return authenticated().subspan(EspLayout::header_size + layout_.iv_size); }
  std::span<uint8_t> icv() const { return bytes_.last(layout_.icv_size); }
  /// What HMAC covers, and GMAC too: RFC 4543 includes the IV, where GCM (RFC 4106) adds only the header.
  std::span<uint8_t> authenticated() const { return bytes_.first(bytes_.size() - layout_.icv_size); }

  /// The nonce of GCM and GMAC: salt, then IV.
  void write_nonce(std::span<const uint8_t> salt, uint8_t* nonce) const {
    std::memcpy(nonce, salt.data(), EspKeys::salt_size);
    std::memcpy(nonce + EspKeys::salt_size, iv().data(), nonce_size - EspKeys::salt_size);
  }

 private:
  EspPacket(EspLayout layout, std::span<uint8_t> bytes) : layout_(layout), bytes_(bytes) {}

  EspLayout layout_;
  std::span<uint8_t> bytes_;
};

}  // namespace pcscf::crypto
