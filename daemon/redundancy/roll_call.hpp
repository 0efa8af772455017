// The pair's meeting place in Redis: the lease, and what each node says of itself.
#pragma once

#include <optional>
#include <string>

#include "daemon/redis/client.hpp"

namespace pcscf::daemon {

/// Each tells keys apart, and reveals nothing of one.
struct KeyIds {
  uint64_t token = 0;
  uint64_t record = 0;
};

struct NodeReport {
  KeyIds keys;
  uint64_t priority = 0;
  bool has_addresses = false;
  bool in_step = false;
};

struct RollCall {
  enum class Wish : uint8_t { follow, claim, renew, release };

  std::string node;
  std::string peer;
  /// It stands for `report_life`.
  NodeReport report;
  Duration report_life{};
  Wish wish = Wish::follow;
  /// The term to renew or release, or the least that a claim may get.
  uint64_t term = 0;
  Duration lease{};
};

struct RollCallAnswer {
  /// For a claim or a renewal.
  bool granted = false;
  uint64_t term = 0;
  std::string owner;
  bool lease_runs = false;
  /// The last term that its owner gave up.
  uint64_t released = 0;
  /// Those of the last owner, unless there has been none.
  std::optional<KeyIds> keys;
  std::optional<NodeReport> peer;
};

/// Throws RedisError.
RollCallAnswer call_roll(RedisClient& client, const RollCall& call);

}  // namespace pcscf::daemon
