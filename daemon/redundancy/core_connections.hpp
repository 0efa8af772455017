// The core's TCP connections do not move with the addresses. Left alone, a peer finds that out by losing a request in
// one. So the active node lists them in Redis, and its successor has each reset.
#pragma once

#include <string>
#include <vector>

#include "daemon/redis/client.hpp"
#include "dataplane/host/descriptor.hpp"
#include "dataplane/host/netlink.hpp"

namespace pcscf::daemon {

class CoreConnections {
 public:
  static constexpr size_t max_listed = 1024;

  /// `shared` outlives it. Throws std::runtime_error.
  CoreConnections(const std::vector<Prefix>& shared, int twin);

  /// Reads the last owner's list. Throws RedisError, as does `keep`.
  void inherit(RedisClient& client);
  /// Makes each inherited connection end.
  void probe() const;
  /// Called often while this node is active: repeats the probe a few times, and then keeps the list.
  void keep(RedisClient& client, const std::string& node, uint64_t term);

 private:
  struct Ends {
    Endpoint local;
    Endpoint remote;
  };

  std::string list();
  void probe(const Ends& ends) const;

  const std::vector<Prefix>& shared_;
  dataplane::NetlinkSocket diagnosis_;
  Descriptor v4_;
  Descriptor v6_;
  std::vector<Ends> inherited_;
  unsigned probes_left_ = 0;
  Time next_list_{};
};

}  // namespace pcscf::daemon
