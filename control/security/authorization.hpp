// The parts of authentication headers that belong to the P-CSCF (TS 24.229 7.2A.1 and 7.2A.2).
#pragma once

#include <optional>
#include <string_view>

#include "common/plane/sa_set.hpp"
#include "control/sip/splice.hpp"

namespace pcscf::control {

/// What a REGISTER's Authorization claims.
struct Credentials {
  static constexpr size_t max_identity_size = 253;  // RFC 7542 2.3

  std::string_view private_identity;
  std::string_view realm;
  std::string_view algorithm;
  bool has_nonce = false;
  bool has_response = false;
  /// The UE asks to resynchronise its sequence number, so the response proves nothing.
  bool has_auts = false;

  /// The UE turns a challenge down: it is out of step, or could not authenticate the network (TS 24.229 5.1.1.5.3).
  bool rejects_challenge() const { return has_auts || (has_nonce && !has_response); }

  /// Empty unless every Authorization header is well formed and names the same user once.
  static std::optional<Credentials> read(const sip::MessageIndex& request);
};

enum class Scrubbed : uint8_t {
  clean,
  removed,
  /// The word is there in a way that another reader might take for the parameter. The message must not go on.
  unsafe,
};

/// Removes integrity-protected from Authorization and Proxy-Authorization.
Scrubbed remove_integrity_protected(sip::Splice& splice, const sip::MessageIndex& message);
void add_integrity_protected(sip::Splice& splice, const sip::MessageIndex& request, std::string_view value);

/// From the first WWW-Authenticate that has both keys.
std::optional<SessionKeys> read_session_keys(const sip::MessageIndex& response);
/// Removes ck and ik from WWW-Authenticate and Proxy-Authenticate.
Scrubbed remove_session_keys(sip::Splice& splice, const sip::MessageIndex& message);

}  // namespace pcscf::control
