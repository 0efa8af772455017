// How one side is attached, and whether it has a carrier.
#pragma once

#include <cstdint>
#include <string>

namespace pcscf::dataplane {

struct LinkStatus {
  /// "access" or "core".
  std::string side;
  /// Without a vdev's arguments, which may hold a secret.
  std::string device;
  std::string driver;
  std::string twin;
  uint16_t vlan = 0;
  uint16_t mtu = 0;
  uint16_t queues = 0;
  bool up = false;
};

}  // namespace pcscf::dataplane
