// Export of SIP messages to a HEP collector, such as Homer.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "common/net/address.hpp"

namespace pcscf::daemon {

struct HepSettings {
  /// Without it nothing is exported.
  std::optional<IpAddress> address;
  Port port{9060};
  uint32_t capture_id = 2001;
  std::string password;
};

}  // namespace pcscf::daemon
