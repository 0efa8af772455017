// Finds the UEs that an operator means.
#pragma once

#include "control/inspection/ue_query.hpp"
#include "control/procedure_parts.hpp"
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

inline NotFound no_such_ue(const std::string& name) {
  return NotFound("no UE is known as " + name + "; \"diagnose\" tells what became of an attempt");
}

/// `then` gets a vector of what `visit(shard_parts, ue)` returned on the shards, for those UEs that were still there.
template <class Visit, class Then>
void visit_ues(ShardRequests& shards, const CallPointer& call, const std::vector<FoundUe>& found, const Visit& visit,
               const Then& then) {
  using Answer = std::invoke_result_t<Visit&, const ShardParts&, control::Ue&>;
  const auto answers = std::make_shared<std::vector<Answer>>();
  const auto missing = std::make_shared<size_t>(found.size());
  if (found.empty()) return then(*answers);
  for (const FoundUe& each : found) {
    shards.ask(
        each.shard, call,
        [key = each.key, visit](const ShardParts& shard) -> std::optional<Answer> {
          control::Ue* const ue = shard.pcscf.parts(shard.now).ues.find(key);
          if (ue == nullptr) return std::nullopt;
          return std::make_optional<Answer>(visit(shard, *ue));
        },
        [answers, missing, then](std::optional<Answer> answer) {
          if (answer) answers->push_back(std::move(*answer));
          if (--*missing == 0) then(*answers);
        });
  }
}

}  // namespace pcscf::daemon
