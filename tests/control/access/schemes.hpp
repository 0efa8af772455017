// What the tests of the schemes without IPsec share.
#pragma once

#include "tests/control/harness/network.hpp"

namespace pcscf::test {

using control::Scheme;

inline const std::string alice_asserted = R"("alice" <sip:alice@home.example>)";

/// The value of integrity-protected, or "none".
inline std::string protection_of(const Sip& request) {
  const std::string value = param(";" + request.values("Authorization").back(), "integrity-protected");
  return value.empty() ? "none" : value.substr(1, value.size() - 2);
}

inline Sip digest_challenge(const Sip& request) {
  return reply(request, 401).plus("WWW-Authenticate", R"(Digest realm="home.example", nonce="bm9uY2U=", qop="auth")");
}

}  // namespace pcscf::test
