// Finds the UEs that an operator means.
#pragma once

#include "control/inspection/ue_query.hpp"
#include "daemon/management/shard_requests.hpp"

namespace pcscf::daemon {

struct FoundUe {
  unsigned shard;
  /// For UeTable::find, which may no longer have it.
  uint64_t key;
  IpAddress address;
  std::string private_identity;
};

inline constexpr size_t max_found_ues = 1024;
/// How many UEs a shard looks at between two bursts.
inline constexpr uint32_t ues_per_step = 32;

/// `then` gets the UEs, or none. If there are more than `max_found_ues` the call fails instead.
void find_ues(ShardRequests& shards, const CallPointer& call, const control::UeQuery& query,
              std::function<void(std::vector<FoundUe>)> then);

}  // namespace pcscf::daemon
