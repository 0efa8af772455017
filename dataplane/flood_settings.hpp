// What the fast path lets the access side cost. The initial values are the defaults.
#pragma once

#include <cstdint>
#include <vector>

#include "common/net/address.hpp"

namespace pcscf::dataplane {

/// Something on the host that the access side may reach.
struct HostService {
  enum class Kind : uint8_t { tcp, udp, ip, all };

  Kind kind = Kind::all;
  /// A port, or for `ip` a protocol.
  uint16_t number = 0;
};

/// For each shard. A rate may also be spent in a burst of one second's worth.
struct FloodSettings {
  std::vector<HostService> host_services;
  /// Frames to the access twin, of each kind.
  uint32_t host_frames_per_second = 20'000;
  uint32_t source_host_frames_per_second = 5000;
  /// Datagrams in reassembly, for each side.
  uint32_t reassemblies = 1024;
  uint32_t source_reassemblies = 64;
  /// ESP packets that fail their integrity check.
  uint32_t bad_esp_per_second = 10'000;
  uint32_t source_bad_esp_per_second = 20;
};

}  // namespace pcscf::dataplane
