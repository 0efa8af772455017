#include "tools/sim/aka/encoding.hpp"

#include <openssl/evp.h>

#include <algorithm>
#include <array>

#include "control/sip/syntax.hpp"

namespace pcscf::sim {

void write_hex(std::span<const uint8_t> bytes, char* out) {
  for (const uint8_t byte : bytes) {
    *out++ = "0123456789abcdef"[byte >> 4];
    *out++ = "0123456789abcdef"[byte & 15];
  }
}

std::string to_hex(std::span<const uint8_t> bytes) {
  std::string text(2 * bytes.size(), '0');
  write_hex(bytes, text.data());
  return text;
}

bool read_hex(std::string_view text, std::span<uint8_t> out) {
  if (text.size() != 2 * out.size()) return false;
  for (size_t i = 0; i < out.size(); ++i) {
    const int high = sip::hex_value(text[2 * i]);
    const int low = sip::hex_value(text[2 * i + 1]);
    if (high < 0 || low < 0) return false;
    out[i] = static_cast<uint8_t>(high << 4 | low);
  }
  return true;
}

std::string to_base64(std::span<const uint8_t> bytes) {
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  EVP_EncodeBlock(reinterpret_cast<uint8_t*>(text.data()), bytes.data(), static_cast<int>(bytes.size()));
  return text;
}

bool read_base64(std::string_view text, std::span<uint8_t> out) {
  std::array<uint8_t, 384> decoded;
  if (text.empty() || text.size() > decoded.size() / 3 * 4) return false;
  const int size =
      EVP_DecodeBlock(decoded.data(), reinterpret_cast<const uint8_t*>(text.data()), static_cast<int>(text.size()));
  // OpenSSL counts padding as bytes.
  const int padding = text.ends_with("==") ? 2 : text.ends_with('=') ? 1 : 0;
  if (size - padding < static_cast<int>(out.size())) return false;
  std::copy_n(decoded.begin(), out.size(), out.begin());
  return true;
}

}  // namespace pcscf::sim
