// Which kind of policy server a UE has, and what that server is told of who it is.
#pragma once

#include "control/policy/exchange.hpp"
#include "control/sip/message.hpp"
#include "control/ue/ue.hpp"

namespace pcscf::control {

/// Takes the UE's access type from one of its requests. Its word chooses between servers, and never exempts it.
void note_access_type(const PolicySettings& settings, Ue& ue, const sip::MessageIndex& request);
bool names_n5_access(const PolicySettings& settings, const sip::MessageIndex& request);

/// None if no server is to be asked.
std::optional<policy::Interface> choose_interface(const PolicySettings& settings, const IpAddress& address,
                                                  bool on_n5_access);
inline std::optional<policy::Interface> choose_interface(const PolicySettings& settings, const Ue& ue) {
  return choose_interface(settings, ue.address, ue.policy.on_n5_access);
}

/// A request with the UE's identities. `identity` is a name-addr, or empty.
policy::Request describe_subscriber(const Ue& ue, std::string_view identity);

}  // namespace pcscf::control
