// How we reach the PCRF. The initial values are the defaults.
#pragma once

#include <string>
#include <vector>

#include "common/net/address.hpp"
#include "common/time/clock.hpp"

namespace pcscf::rx {

struct Settings {
  /// PCRFs or agents, the most preferred first. Without any there is no Rx.
  std::vector<Endpoint> peers;
  std::string realm;
  std::string origin_host;
  std::string origin_realm;
  /// The first of a peer's family is our end of its connection. Without one the kernel chooses.
  std::vector<IpAddress> local_addresses;

  Duration timeout{4000};
  /// Tw of RFC 3539, and Tc of RFC 6733.
  Duration watchdog{30'000};
  Duration reconnect{30'000};
  uint32_t max_pending = 32'768;

  std::string ip_domain;
  std::string apn;
  std::string mps_identifier = "MPS";
};

inline constexpr size_t max_peers = 16;

}  // namespace pcscf::rx
