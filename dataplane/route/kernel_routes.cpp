#include "dataplane/route/kernel_routes.hpp"

#include <linux/rtnetlink.h>

#include "dataplane/host/netlink.hpp"
#include "dataplane/host/twin.hpp"

namespace pcscf::dataplane {
namespace {

std::optional<IpAddress> gateway_in(const NetlinkAttributes& attributes) {
  const ConstBytes via = attributes[RTA_VIA];
  return address_in(via.size() > sizeof(sa_family_t) ? via.subspan(sizeof(sa_family_t)) : attributes[RTA_GATEWAY]);
}

// Of several next hops, the first live one on the twin is taken.
bool find_next_hop(const NetlinkAttributes& attributes, int twin, Route& route) {
  if (attributes.number(RTA_OIF) == static_cast<uint32_t>(twin)) {
    route.gateway = gateway_in(attributes);
    return true;
  }
  rtnexthop hop{};
  for (ConstBytes rest = attributes[RTA_MULTIPATH]; rest.size() >= sizeof hop; rest = rest.subspan(hop.rtnh_len)) {
    std::memcpy(&hop, rest.data(), sizeof hop);
    if (hop.rtnh_len < sizeof hop || hop.rtnh_len > rest.size()) break;
    if (hop.rtnh_ifindex != twin || (hop.rtnh_flags & RTNH_F_DEAD) != 0) continue;
    route.gateway = gateway_in(NetlinkAttributes(rest.first(hop.rtnh_len).subspan(sizeof hop)));
    return true;
  }
  return false;
}

std::optional<Route> route_for(Side side, int twin, const NetlinkMessage& message) {
  const auto header = message.header<rtmsg>();
  const bool by_destination_alone = header.rtm_src_len == 0 && header.rtm_tos == 0;
  if (header.rtm_family != AF_INET && header.rtm_family != AF_INET6) return std::nullopt;
  if (header.rtm_table != RT_TABLE_MAIN || !by_destination_alone || (header.rtm_flags & RTM_F_CLONED) != 0) {
    return std::nullopt;
  }
  const NetlinkAttributes attributes = message.attributes_after(sizeof header);
  constexpr std::array<uint8_t, 4> zeros{};
  const IpAddress any = header.rtm_family == AF_INET ? IpAddress::from_v4(zeros.data()) : IpAddress{};
  Route route{.destination = {address_in(attributes[RTA_DST]).value_or(any), header.rtm_dst_len},
              .metric = attributes.number(RTA_PRIORITY),
              .mtu = NetlinkAttributes(attributes[RTA_METRICS]).number(RTAX_MTU)};
  // An IPv6 route for IPv4-mapped addresses says nothing about IPv4.
  if (route.destination.address.is_v4() != any.is_v4()) return std::nullopt;
  // On a shared twin, a side prefers its own configured route to the other side's.
  if (route.metric == route_metric(side == Side::core ? Side::access : Side::core)) route.metric += UINT32_MAX;
  route.discards =
      header.rtm_type == RTN_BLACKHOLE || header.rtm_type == RTN_UNREACHABLE || header.rtm_type == RTN_PROHIBIT;
  if (route.discards || (header.rtm_type == RTN_UNICAST && find_next_hop(attributes, twin, route))) return route;
  return std::nullopt;
}

}  // namespace

std::shared_ptr<const RoutesBySide> read_kernel_routes(const TwinIndexes& twins) {
  std::array<std::vector<Route>, 2> routes;
  const NetlinkRequest request(RTM_GETROUTE, NLM_F_DUMP, rtmsg{});
  const int error = NetlinkSocket(NETLINK_ROUTE).exchange(request.bytes(), [&](const NetlinkMessage& message) {
    for (size_t side = 0; side < routes.size(); ++side) {
      if (const auto route = route_for(static_cast<Side>(side), twins[side], message)) routes[side].push_back(*route);
    }
  });
  if (error != 0) return nullptr;
  return std::make_shared<RoutesBySide>(
      RoutesBySide{RouteTable(std::move(routes[0])), RouteTable(std::move(routes[1]))});
}

}  // namespace pcscf::dataplane
