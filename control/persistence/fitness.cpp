#include "control/persistence/fitness.hpp"

#include <algorithm>

#include "control/registration/entry.hpp"
#include "control/routing/flow_token.hpp"
#include "control/security/access_info.hpp"

namespace pcscf::control {
namespace {

bool is_access_address(const Settings& settings, const IpAddress& address) {
  return std::ranges::count(settings.access_addresses, address, &Prefix::address) != 0;
}

bool fits_set(const Settings& settings, const SaSet& set) {
  const IpsecSettings& ipsec = settings.ipsec;
  const ProtectedPorts& ours = set.local_ports;
  const bool has_client_port =
      set.protection.one_pair ? ours.client == ours.server : std::ranges::count(ipsec.client_ports, ours.client) != 0;
  return is_access_address(settings, set.local_address) && ours.server == ipsec.server_port && has_client_port &&
         std::ranges::count(ipsec.algorithms, set.protection.algorithms) != 0 &&
         (set.protection.mode == EspMode::transport || ipsec.nat_traversal);
}

bool fits_sets(const Context& context, const Ue& ue) {
  const auto has_key = [&](bool emergency) {
    return ue.key == make_ue_key(context.token_key, ue.address, ue.private_identity.view(), emergency);
  };
  return context.settings.security.allows(Scheme::ims_aka) && !ue.is_anonymous() && (has_key(false) || has_key(true)) &&
         fits_set(context.settings, *ue.newest) && (ue.previous == nullptr || fits_set(context.settings, *ue.previous));
}

bool fits_scheme(const SecuritySettings& security, Scheme scheme, const IpAddress& address) {
  if (!security.allows(scheme)) return false;
  switch (scheme) {
    case Scheme::tls: return true;
    case Scheme::giba: return is_cellular(security, address);
    case Scheme::nass: return !is_cellular(security, address) && find_line(security, address) != nullptr;
    case Scheme::digest: return !is_cellular(security, address);
    case Scheme::ims_aka: break;
  }
  return false;
}

bool fits_association(const Context& context, const Ue& ue) {
  const Settings& settings = context.settings;
  const Flow& flow = ue.association->flow;
  const bool has_port =
      flow.transport == Transport::tls || std::ranges::count(settings.access_ports, flow.local.port) != 0;
  const bool is_admitted = ue.is_anonymous() ? settings.emergency.allow_unregistered && ue.bindings == nullptr
                                             : fits_scheme(settings.security, ue.association->scheme, ue.address);
  return is_admitted && has_port && is_access_address(settings, flow.local.address) &&
         ue.key == make_ue_key(context.token_key, flow);
}

// A roamer's private identity ends in a space and its home domain.
bool may_still_roam(const CoreSettings& core, const Ue& ue) {
  const std::string_view identity = ue.private_identity.view();
  const size_t space = identity.rfind(' ');
  if (ue.bindings == nullptr || !ue.bindings->roamer || space == identity.npos) return true;
  sip::Uri home;
  home.host = identity.substr(space + 1);
  return is_roamer(core, home);
}

}  // namespace

bool fits_configuration(const Context& context, const Ue& ue) {
  return (ue.association != nullptr ? fits_association(context, ue) : fits_sets(context, ue)) &&
         may_still_roam(context.settings.core, ue);
}

}  // namespace pcscf::control
