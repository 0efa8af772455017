// Session-Ids and references. All that a later request needs is in them, so they work on any node and after a restart.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "control/policy/exchange.hpp"

namespace pcscf::rx {

/// "pcscf.example;1234;5678": who opened the session, and the two halves of `id` (RFC 6733 8.8).
std::string session_id_text(std::string_view opener, policy::SessionId id);
/// Takes any opener, as the session may have come from the other node of a pair.
std::optional<policy::SessionId> read_session_id(std::string_view text);

/// A policy::Answer::reference. Each part may be empty.
struct Reference {
  std::string_view opener;
  std::string_view server_host;
  std::string_view server_realm;

  static Reference read(std::string_view text);
  /// Leaves out a server whose names are unusable.
  std::string to_string() const;
};

}  // namespace pcscf::rx
