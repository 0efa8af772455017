// How the access network bills a call, for P-Charging-Vector (TS 24.229 5.2.7.4 and 7.2A.5).
#pragma once

#include "control/policy/exchange.hpp"

namespace pcscf::control {

struct AccessCharging {
  /// An item's number is one digit.
  static constexpr size_t max_bearers = 9;

  std::optional<IpAddress> gateway;
  /// Each is an identifier in hexadecimal, and perhaps its ";flow-id".
  std::vector<std::string> bearers;

  /// Returns whether anything was new.
  bool learn(const policy::AccessNews& news);
  /// The access-network-charging-info with its leading semicolon, or empty.
  std::string parameters(policy::Interface interface) const;
};

}  // namespace pcscf::control
