// A phone and a P-CSCF joined in memory.
#pragma once

#include "dataplane/sigcomp/endpoint.hpp"
#include "tools/sigcomp_bench/traffic.hpp"

namespace pcscf::sigcomp {

/// A few compartments, and limits that traffic squeezed into no time does not reach.
Settings unthrottled(const Resources& resources = Settings{}.resources);

class Link {
 public:
  static constexpr CompartmentId compartment{1};

  Link(const Settings& phone, const Settings& network, Transport transport, uint64_t seed = 1);

  Endpoint& sender(Way way) { return *ends_[way == Way::up ? 0 : 1]; }
  Endpoint& receiver(Way way) { return sender(opposite(way)); }
  static Way opposite(Way way) { return way == Way::up ? Way::down : Way::up; }

  /// The sender of `way` forgets everything.
  void restart_sender(Way way, const Settings& settings);

  /// Advances the clock by 20 ms.
  Buffer send(const SipMessage& message);
  /// Grants what is protected.
  Received deliver(Way way, Bytes bytes, bool is_protected = true);
  /// Sends and delivers, and returns what was on the wire. Throws std::runtime_error unless it arrives intact.
  Buffer pass(const SipMessage& message);
  /// Returns the size of what was on the wire over that of the text.
  double pass_all(const std::vector<SipMessage>& messages);

  Random random;
  Time now;

 private:
  Transport transport_;
  std::unique_ptr<Endpoint> ends_[2];
};

}  // namespace pcscf::sigcomp
