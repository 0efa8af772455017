#include "dataplane/link/validation.hpp"

#include <algorithm>
#include <stdexcept>

#include "common/plane/sharding.hpp"
#include "dataplane/ip/screen.hpp"

namespace pcscf::dataplane {
namespace {

void require(bool holds, const std::string& rule) {
  if (!holds) throw std::runtime_error(rule);
}

void validate_side(const std::string& name, const InterfaceSettings& side, const Screen& screen) {
  require(!side.device.empty(), name + " needs a device");
  require(side.vlan <= 4094, name + ": the VLAN must be from 1 to 4094, or 0 for none");
  require(side.mtu >= 576 && side.mtu <= 9216, name + ": the MTU must be from 576 to 9216");
  for (const Prefix& prefix : side.addresses) {
    require(is_host_address(prefix.address), name + ": " + prefix.to_string() + " is not an address for a host");
    require(prefix.address.is_v4() || side.mtu >= 1280, name + ": IPv6 needs an MTU of 1280 or more");
  }
  for (const InterfaceSettings::Route& route : side.routes) {
    require(route.gateway == IpAddress{} || route.gateway.is_v4() == route.destination.address.is_v4(),
            name + ": the route to " + route.destination.to_string() + " has a gateway of the other IP version");
  }
  for (const Port port : side.sip_ports) {
    require(!screen.is_protected(port),
            name + ": port " + std::to_string(number(port)) + " is both clear and protected");
  }
}

}  // namespace

void validate(const Settings& settings) {
  require(settings.shards >= 1 && settings.shards <= max_shards,
          "the number of shards must be from 1 to " + std::to_string(max_shards));
  require(settings.cpus.empty() || settings.cpus.size() == settings.shards, "name one CPU for each shard, or none");
  require(settings.max_sa_sets <= 1U << 24, "a shard holds at most 16777216 SA sets");
  const Screen screen(settings);
  validate_side("access", settings.access, screen);
  validate_side("core", settings.core, screen);
  require(settings.protected_server_port == Port::none || screen.is_protected(settings.protected_server_port),
          "the protected server port must be among the protected ports");
  const auto is_taken = [&](Port port) {
    return screen.is_protected(port) || std::ranges::count(settings.access.sip_ports, port) > 0;
  };
  require(!settings.nat_traversal || !is_taken(nat_traversal_port), "port 4500 is needed for NAT traversal");
  require(!settings.tls.enabled || !is_taken(settings.tls.port), "the TLS port is also a clear or a protected port");
  require(settings.tcp.max_connections >= 2 && settings.tcp.max_connections <= 1U << 24,
          "a shard holds from 2 to 16777216 connections");
  require(settings.access.device != settings.core.device || settings.access.driver == settings.core.driver,
          "access and core name the same device with different drivers");

  for (const Prefix& prefix : settings.core.addresses) {
    if (!screen.has_address(Side::access, prefix.address)) continue;
    const bool same_port = std::ranges::any_of(
        settings.core.sip_ports, [&](Port port) { return screen.takes_sip(Side::access, {prefix.address, port}); });
    require(sides_share_link(settings) && !same_port, "access and core may share " + prefix.address.to_string() +
                                                          " only on one device and VLAN, with different SIP ports");
  }
}

}  // namespace pcscf::dataplane
