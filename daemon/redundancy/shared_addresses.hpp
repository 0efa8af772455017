// The addresses that keepalived moves between the twins of a pair.
#pragma once

#include <vector>

#include "dataplane/fast_path.hpp"
#include "dataplane/host/descriptor.hpp"
#include "dataplane/host/netlink.hpp"
#include "dataplane/wire/ethernet.hpp"

namespace pcscf::daemon {

class SharedAddresses {
 public:
  /// Throws std::runtime_error.
  SharedAddresses(const dataplane::Settings& settings, const dataplane::FastPath& fast_path);

  /// Whether every one is on its twin.
  bool are_here();
  /// Tells the neighbours, by gratuitous ARP and unsolicited advertisements. keepalived's own may have come while the
  /// gate was shut.
  void announce() const;

 private:
  struct Shared {
    IpAddress address;
    dataplane::TwinIdentity twin;
  };

  std::vector<Shared> addresses_;
  dataplane::NetlinkSocket changes_;
  dataplane::NetlinkSocket questions_;
  Descriptor frames_;
  bool known_ = false;
  bool here_ = false;
};

}  // namespace pcscf::daemon
