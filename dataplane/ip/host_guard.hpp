// What the access side may send to the kernel, and how much of it.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/rate/sources.hpp"
#include "dataplane/settings.hpp"
#include "dataplane/wire/ip.hpp"

namespace pcscf::dataplane {

class HostGuard {
 public:
  /// Each has allowances of its own, so that a flood of one kind leaves the others alone.
  enum class Kind : uint8_t { neighbours, icmp, tcp, connected, vrrp, listed, count };

  HostGuard(const Settings& settings, Random& random);

  /// None for what the host is closed to. `bytes` begin with the IP header of `packet`, which is whole.
  std::optional<Kind> classify(const IpPacket& packet, ConstBytes bytes) const;
  /// The same for a frame that is not IP.
  std::optional<Kind> classify(EtherType type) const;

  /// Spends from the allowances of `kind`. Neighbours need no `source`.
  Refusal admit(Kind kind, const IpAddress& source, Time now);

 private:
  bool lists(HostService::Kind kind, uint16_t value) const;

  const FloodSettings settings_;
  std::vector<Endpoint> listeners_;
  SourceAllowances sources_;
  std::array<Allowance, static_cast<size_t>(Kind::count)> all_{};
};

}  // namespace pcscf::dataplane
