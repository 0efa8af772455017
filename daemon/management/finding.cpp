#include "daemon/management/finding.hpp"

namespace pcscf::daemon {
namespace {

struct Search {
  explicit Search(const control::UeQuery& wanted) : query(wanted) {}

  bool step(const ShardParts& shard) {
    control::UeTable& ues = shard.pcscf.parts(shard.now).ues;
    const auto consider = [&](const control::Ue& ue) {
      if (found.size() > max_found_ues || !query.matches(ue)) return;
      found.push_back({shard.index, ue.key, ue.address, std::string(ue.private_identity.view())});
    };
    if (query.address()) {
      ues.for_each_at(*query.address(), consider);
      return true;
    }
    for (const uint32_t end = slot + ues_per_step; slot < end; ++slot) {
      if (const control::Ue* const ue = ues.pool().find_at(slot)) consider(*ue);
    }
    return slot >= ues.pool().extent() || found.size() > max_found_ues;
  }

  const control::UeQuery query;
  uint32_t slot = 0;
  std::vector<FoundUe> found;
};

struct Searches {
  std::vector<std::shared_ptr<Search>> each;
  size_t finished = 0;
  std::function<void(std::vector<FoundUe>)> then;

  void on_finished() {
    if (++finished < each.size()) return;
    std::vector<FoundUe> all;
    for (const auto& search : each) all.insert(all.end(), search->found.begin(), search->found.end());
    if (all.size() > max_found_ues) {
      throw std::runtime_error("that names more than " + std::to_string(max_found_ues) + " UEs; be more precise");
    }
    then(std::move(all));
  }
};

}  // namespace

void find_ues(ShardRequests& shards, const CallPointer& call, const control::UeQuery& query,
              std::function<void(std::vector<FoundUe>)> then) {
  const auto searches = std::make_shared<Searches>();
  searches->then = std::move(then);
  for (unsigned shard = 0; shard < shards.count(); ++shard) {
    if (query.address() && shard != shards.owner_of(*query.address())) continue;
    const auto search = searches->each.emplace_back(std::make_shared<Search>(query));
    shards.run(
        shard, call, [search](const ShardParts& parts) { return search->step(parts); },
        [searches] { searches->on_finished(); });
  }
}

}  // namespace pcscf::daemon
