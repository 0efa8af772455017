// What the fast path is configured with.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "common/net/address.hpp"
#include "crypto/engine.hpp"

namespace pcscf::dataplane {

/// Access and core may name the same device, with the same or different VLANs.
struct InterfaceSettings {
  /// A kernel interface, a PCI address or a DPDK vdev string.
  std::string device;
  /// How a kernel interface is attached: "af_packet" or "af_xdp".
  std::string driver = "af_packet";
  uint16_t vlan = 0;  ///< 0 for untagged.
  uint16_t mtu = 1500;
  /// The name of the TAP twin. Empty picks one from the side.
  std::string twin;
  std::vector<Prefix> addresses;
  /// Kernel routes to add through the twin.
  struct Route {
    Prefix destination;
    IpAddress gateway;
  };
  std::vector<Route> routes;
  /// Where clear SIP is taken.
  std::vector<Port> sip_ports{Port{5060}};
};

struct Settings {
  InterfaceSettings access;
  InterfaceSettings core;
  /// Our protected server port and client ports. They carry nothing but ESP's inner packets.
  std::vector<Port> protected_ports;
  crypto::EngineKind engine = crypto::EngineKind::ipsec_mb;
  std::string crypto_device;
  unsigned shards = 1;
  /// The CPU of each shard. Empty leaves them to the scheduler.
  std::vector<unsigned> cpus;
  uint32_t max_sa_sets = 0;  ///< For each shard.
  /// For DPDK's runtime files.
  std::string run_dir;
};

}  // namespace pcscf::dataplane
