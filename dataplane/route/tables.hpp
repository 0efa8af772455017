// Routes and neighbours as shards read them: built once, never changed, and cheap to free.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "common/net/address.hpp"
#include "dataplane/ip/screen.hpp"
#include "dataplane/wire/ethernet.hpp"

namespace pcscf::dataplane {

__extension__ using AddressNumber = unsigned __int128;

inline AddressNumber number_of(const IpAddress& address) {
  std::array<uint64_t, 2> halves{};
  std::memcpy(halves.data(), address.mapped_bytes().data(), sizeof halves);
  return AddressNumber{__builtin_bswap64(halves[0])} << 64 | __builtin_bswap64(halves[1]);
}

struct Route {
  Prefix destination;
  std::optional<IpAddress> gateway;
  uint64_t metric = 0;
  uint32_t mtu = 0;       ///< 0 for the link's.
  bool discards = false;  ///< A blackhole, unreachable or prohibit route.
};

class RouteTable {
 public:
  RouteTable() = default;
  explicit RouteTable(std::vector<Route> routes);

  /// The route with the longest prefix, and of those the lowest metric. Null if there is none or it discards.
  const Route* find(const IpAddress& destination) const;

 private:
  /// The routes of one prefix length, sorted by network.
  struct Group {
    AddressNumber mask;
    std::vector<AddressNumber> networks;
    std::vector<Route> routes;
  };

  std::array<std::vector<Group>, 2> groups_;  ///< For IPv6 and for IPv4, longest first.
};

struct NextHop {
  LinkIndex link = 0;
  IpAddress address;

  bool operator==(const NextHop&) const = default;
  bool operator<(const NextHop& other) const {
    return link != other.link ? link < other.link : number_of(address) < number_of(other.address);
  }
};

struct Neighbour {
  NextHop hop;
  MacAddress mac{};
  /// Usable, but the kernel should be told that it is in use, so that it checks the address.
  bool stale = false;

  bool operator==(const Neighbour&) const = default;
};

class NeighbourTable {
 public:
  NeighbourTable() = default;
  explicit NeighbourTable(std::vector<Neighbour> sorted_by_hop) : neighbours_(std::move(sorted_by_hop)) {}

  const Neighbour* find(const NextHop& hop) const;

 private:
  std::vector<Neighbour> neighbours_;
};

using RoutesBySide = std::array<RouteTable, 2>;

struct Tables {
  std::shared_ptr<const RoutesBySide> routes = std::make_shared<RoutesBySide>();
  std::shared_ptr<const NeighbourTable> neighbours = std::make_shared<NeighbourTable>();
  uint64_t resyncs = 0;
  uint64_t errors = 0;
};

}  // namespace pcscf::dataplane
