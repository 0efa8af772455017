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

Endpoint path_endpoint(const Settings& settings) {
  const NextHop& first = settings.next_hops.front();
  const auto facing = first.host.empty() ? core_endpoint_for(settings, first.endpoint.address) : std::nullopt;
  return facing.value_or(Endpoint{settings.core_addresses.front().address, settings.core_port});
}

bool is_configured_source(const Settings& settings, const IpAddress& source) {
  const auto is_source = [&source](const NextHop& hop) { return hop.host.empty() && hop.endpoint.address == source; };
  for (const std::vector<NextHop>* hops : settings.configured_hops()) {
    if (std::ranges::any_of(*hops, is_source)) return true;
  }
  return any_contains(settings.trusted_networks, source) || any_has_address(settings.core_addresses, source);
}

std::optional<Transport> named_transport(const sip::Uri& uri) {
  const auto param = sip::find_param(uri.params, "transport");
  if (param && sip::same_word(param->value, "udp")) return Transport::udp;
  if (param && sip::same_word(param->value, "tcp")) return Transport::tcp;
  return std::nullopt;
}
}  // namespace pcscf::control
