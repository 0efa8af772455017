// What a registrar's 200 grants (RFC 3261 10.3).
#pragma once

#include "common/time/clock.hpp"
#include "control/sip/message.hpp"

namespace pcscf::control {

/// Registrars add and drop URI parameters, so those play no part.
bool same_contact_uri(sip::Uri a, sip::Uri b);
/// How long the 200 says that `contact` is registered: 0 if it does not list it.
Duration granted_time(const sip::MessageIndex& response, const sip::NameAddr& contact);

struct Grant {
  /// The value in the REGISTER.
  std::string_view contact;
  Duration length{0};

  explicit operator bool() const { return length > Duration{0}; }
};

/// The REGISTER's contact that was granted the longest time.
Grant best_grant(const sip::MessageIndex& request, const sip::MessageIndex& response);

}  // namespace pcscf::control
