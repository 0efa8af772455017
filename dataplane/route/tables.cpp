#include "dataplane/route/tables.hpp"

#include <algorithm>
#include <tuple>

namespace pcscf::dataplane {
namespace {

AddressNumber mask_of(const Prefix& prefix) {
  const unsigned length = prefix.length + (prefix.address.is_v4() ? 96U : 0U);
  return length == 0 ? 0 : ~AddressNumber{0} << (128 - length);
}

AddressNumber network_of(const Prefix& prefix) { return number_of(prefix.address) & mask_of(prefix); }

}  // namespace

RouteTable::RouteTable(std::vector<Route> routes) {
  std::ranges::stable_sort(routes, {}, [](const Route& route) {
    return std::tuple(~mask_of(route.destination), network_of(route.destination), route.metric);
  });
  for (const Route& route : routes) {
    std::vector<Group>& groups = groups_[route.destination.address.is_v4() ? 1 : 0];
    const AddressNumber mask = mask_of(route.destination);
    if (groups.empty() || groups.back().mask != mask) groups.push_back({mask, {}, {}});
    groups.back().networks.push_back(network_of(route.destination));
    groups.back().routes.push_back(route);
  }
}

const Route* RouteTable::find(const IpAddress& destination) const {
  const AddressNumber number = number_of(destination);
  for (const Group& group : groups_[destination.is_v4() ? 1 : 0]) {
    const AddressNumber network = number & group.mask;
    const auto found = std::lower_bound(group.networks.begin(), group.networks.end(), network);
    if (found == group.networks.end() || *found != network) continue;
    const Route& route = group.routes[static_cast<size_t>(found - group.networks.begin())];
    return route.discards ? nullptr : &route;
  }
  return nullptr;
}

const Neighbour* NeighbourTable::find(const NextHop& hop) const {
  const auto found = std::ranges::lower_bound(neighbours_, hop, std::less<>{}, &Neighbour::hop);
  return found != neighbours_.end() && found->hop == hop ? &*found : nullptr;
}

}  // namespace pcscf::dataplane
