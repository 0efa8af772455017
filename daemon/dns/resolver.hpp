// Looks names up for the shards, on a thread of its own.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "common/net/address.hpp"
#include "control/dns.hpp"

namespace pcscf::daemon {

struct DnsSettings {
  /// Empty for those of /etc/resolv.conf.
  std::vector<Endpoint> servers;
  /// For the first try at each server. The second waits twice as long.
  Duration timeout{1000};
};

using DnsCallback = std::function<void(const control::DnsQuestion&, const control::DnsAnswer&)>;

class Resolver {
 public:
  /// Beyond this many at once, a look-up fails at once.
  static constexpr size_t max_lookups = 512;

  /// Throws std::runtime_error.
  explicit Resolver(const DnsSettings& settings);
  /// Look-ups under way end as failed.
  ~Resolver();

  /// From any thread. `done` is called once, on the resolver's.
  void resolve(control::DnsQuestion question, DnsCallback done);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace pcscf::daemon
