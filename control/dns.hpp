// What the control plane asks of DNS, and what it gets back (RFC 3263 4).
#pragma once

#include <compare>
#include <optional>
#include <string>
#include <vector>

#include "common/plane/flow.hpp"
#include "common/time/clock.hpp"

namespace pcscf::control {

/// The parts of a SIP URI that decide where it leads.
struct DnsQuestion {
  std::string host;  ///< A name, in lower case.
  Port port = Port::none;
  std::optional<Transport> transport;

  auto operator<=>(const DnsQuestion&) const = default;
};

struct DnsTarget {
  Endpoint endpoint;
  Transport transport = Transport::udp;
  /// Lower goes first. It combines the NAPTR's order and preference with the SRV's priority.
  uint32_t rank = 0;
  uint16_t weight = 0;
};

struct DnsAnswer {
  static constexpr size_t max_targets = 64;

  std::vector<DnsTarget> targets;
  /// The shortest of the records used.
  Duration ttl{0};
  /// No resolver answered, as opposed to the name having no records.
  bool failed = false;
};

}  // namespace pcscf::control
