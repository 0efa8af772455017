// Joins the shards to the Rx and N5 clients.
#pragma once

#include <array>
#include <memory>
#include <thread>

#include "daemon/policy/port.hpp"

namespace pcscf::daemon {

struct Config;
struct Health;

/// By policy::Interface. Null for one that is not configured.
using PolicyClients = std::array<std::unique_ptr<PolicyClient>, 2>;

/// Throws std::runtime_error. `health` outlives the result.
PolicyClients start_policy_clients(const Config& config, Health& health, const NoticeHandler& on_notice);

/// A shard wakes nobody, so a thread here looks for its requests. It outlives the shards.
class PolicyBridge {
 public:
  PolicyBridge(unsigned shard_count, const std::function<PolicyClients(const NoticeHandler&)>& start_clients);

  PolicyPort& port(unsigned shard) { return ports_[shard]; }
  /// To be called while the shards still run, since they carry the clients' packets.
  void finish();

 private:
  void run(const std::stop_token& stop);
  bool collect();

  std::vector<PolicyPort> ports_;
  PolicyClients clients_;
  std::jthread thread_;
};

}  // namespace pcscf::daemon
