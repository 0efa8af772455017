// A copy of the kernel's neighbours on the twins, and our requests to resolve them.
#pragma once

#include <map>

#include "common/time/clock.hpp"
#include "dataplane/host/netlink.hpp"
#include "dataplane/route/kernel_routes.hpp"

namespace pcscf::dataplane {

/// The kernel keeps 1,024 neighbours unless the whole host is tuned. Entries marked as learnt externally do not count
/// towards that, so those we ask for are marked so, and it falls to us to delete them.
class KernelNeighbours {
 public:
  static constexpr size_t max_requested = 65536;
  static constexpr Duration unused_lifetime = std::chrono::minutes(10);

  explicit KernelNeighbours(const TwinIndexes& twins) : twins_(twins) {}

  /// Reads the whole table again. False if the kernel could not be asked.
  bool reload();
  /// Takes an RTM_NEWNEIGH or RTM_DELNEIGH message.
  void apply(const NetlinkMessage& message);
  /// Has the kernel resolve `hop`, or confirm it if it is stale.
  void request(const NextHop& hop, Time now);
  /// Deletes the entries that we asked for and that have failed or fallen out of use.
  void sweep(Time now);

  /// The table, if it has changed since the last call; else null.
  std::shared_ptr<const NeighbourTable> take_changed();

 private:
  void tell_kernel(int type, int flags, const NextHop& hop, uint8_t neighbour_flags);

  TwinIndexes twins_;
  NetlinkSocket socket_{NETLINK_ROUTE};
  std::map<NextHop, Neighbour> known_;
  std::map<NextHop, Time> requested_;
  bool changed_ = false;
};

}  // namespace pcscf::dataplane
