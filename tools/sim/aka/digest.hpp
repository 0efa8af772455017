// The MD5 digest of RFC 2617. With RES as the password it is AKAv1-MD5 (RFC 3310).
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace pcscf::sim {

/// The parameters of a challenge or of credentials, without their quotes. Absent ones are empty.
struct DigestParams {
  std::string_view username, realm, uri, nonce, response, algorithm, qop, nc, cnonce, opaque, auts;
  std::string_view integrity_protected, ck, ik;

  /// From the value of Authorization or WWW-Authenticate. All are empty if it is malformed.
  static DigestParams parse(std::string_view value);
};

struct Md5Text : std::array<char, 32> {
  std::string_view text() const { return {data(), size()}; }
};

/// The `response` for a request with no body.
Md5Text digest_response(const DigestParams& params, std::string_view method, std::span<const uint8_t> password);

}  // namespace pcscf::sim
