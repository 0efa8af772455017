// Which of a UE's public identities a message speaks for (TS 24.229 5.2.6.3.1).
#pragma once

#include <optional>
#include <string_view>

#include "control/sip/message.hpp"
#include "control/sip/writer.hpp"
#include "control/ue/ue.hpp"

namespace pcscf::control {

struct Identity {
  const Binding* binding = nullptr;
  /// The entry of P-Associated-URI.
  sip::NameAddr registered;
  /// When that entry is a wildcard: the user part that the UE chose within it.
  std::string_view wildcard_user;

  /// `"Name" <uri>`, made of registered text alone, apart from `wildcard_user`.
  void write(sip::Writer& out) const;
};

/// Which of a UE's registrations count.
enum class Registered : uint8_t { normally, for_emergency, either };

/// The registered identity that `uri` names. A distinct one goes before a wildcard.
std::optional<Identity> find_identity(const Ue& ue, const sip::Uri& uri, Registered among);
/// Whether `uri` itself, wildcard or not, is among the normally registered identities.
bool holds_identity(const Ue& ue, const sip::Uri& uri);

std::optional<Identity> default_identity(const Ue& ue, Registered among);
/// The binding's first tel URI if `uri` is a SIP URI, and its first SIP URI otherwise.
std::optional<Identity> first_identity_of_other_scheme(const Binding& binding, const sip::Uri& uri);

/// Whether the configuration makes the UE a privileged sender.
bool is_privileged(const SecuritySettings& security, const Ue& ue);

/// The first identity of `binding` that is no wildcard.
std::optional<Identity> default_identity(const Binding& binding);

/// Whether `uri` is the binding's address of record or in its implicit set.
bool covers(const Binding& binding, const sip::Uri& uri);

}  // namespace pcscf::control
