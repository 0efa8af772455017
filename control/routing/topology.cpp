#include "control/routing/topology.hpp"

#include <algorithm>

#include "control/sip/fields.hpp"

namespace pcscf::control {
namespace {

bool any_has_address(const std::vector<Prefix>& prefixes, const IpAddress& address) {
  return std::ranges::any_of(prefixes, [&](const Prefix& prefix) { return prefix.address == address; });
}

bool any_contains(const std::vector<Prefix>& prefixes, const IpAddress& address) {
  return std::ranges::any_of(prefixes, [&](const Prefix& prefix) { return prefix.contains(address); });
}

}  // namespace

bool names_us(const Settings& settings, Side side, const sip::HostPort& host) {
  const auto address = host.address();
  if (!address) return sip::same_word(host.host, settings.name);
  return any_has_address(side == Side::access ? settings.access_addresses : settings.core_addresses, *address);
}

std::optional<Endpoint> core_endpoint_for(const Settings& settings, const IpAddress& remote) {
  std::optional<Endpoint> in_family;
  for (const Prefix& ours : settings.core_addresses) {
    if (ours.contains(remote)) return Endpoint{ours.address, settings.core_port};
    if (!in_family && ours.address.is_v4() == remote.is_v4()) in_family = Endpoint{ours.address, settings.core_port};
  }
  return in_family;
}

bool is_trusted_source(const Settings& settings, const IpAddress& source) {
  return std::ranges::any_of(settings.next_hops, [&](const NextHop& hop) { return hop.endpoint.address == source; }) ||
         any_contains(settings.trusted_networks, source) || any_has_address(settings.core_addresses, source) ||
         (any_contains(settings.core_addresses, source) && !any_contains(settings.access_addresses, source));
}

std::optional<Transport> named_transport(const sip::Uri& uri) {
  const auto param = sip::find_param(uri.params, "transport");
  if (param && sip::same_word(param->value, "udp")) return Transport::udp;
  if (param && sip::same_word(param->value, "tcp")) return Transport::tcp;
  return std::nullopt;
}
NextHop next_hop_for(const Settings& settings, const sip::Uri& uri, const NextHop& fallback) {
  const auto address = uri.is_sip() ? uri.address() : std::nullopt;
  if (!address || !core_endpoint_for(settings, *address)) return fallback;
  NextHop hop{{*address, uri.port_or_default()}, named_transport(uri)};
  // What the operator said of a next hop holds whichever URI leads there.
  for (const NextHop& configured : settings.next_hops) {
    if (configured.endpoint == hop.endpoint && configured.transport) return configured;
  }
  return hop;
}

NextHop next_hop_for(const Settings& settings, std::string_view routes, const NextHop& fallback) {
  const auto first = sip::NameAddr::parse(*sip::Items(routes, ','));
  return first ? next_hop_for(settings, first->uri, fallback) : fallback;
}

}  // namespace pcscf::control
