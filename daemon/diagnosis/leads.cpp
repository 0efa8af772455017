#include <algorithm>
#include <tuple>

#include "common/logbook/logbook.hpp"
#include "control/observation/parties.hpp"
#include "control/procedure_parts.hpp"
#include "daemon/diagnosis/gathering.hpp"

namespace pcscf::daemon {
namespace {

/// For each shard, of proven leads and of the others.
constexpr size_t max_leads = 256;
constexpr uint32_t sets_per_step = 2;

using HistoryTest = std::function<bool(const History&)>;
using TakeLeads = std::function<void(std::vector<Lead>)>;

bool is_named(const control::UeQuery& query, const History& history) {
  if (query.names(history.private_identity.view()) || query.names(history.public_identity.view())) return true;
  // An identity that was cut short lacks its closing bracket, and so is passed over.
  for (const std::string_view value : sip::Items(history.associated_identities.view(), ',')) {
    const auto registered = sip::NameAddr::parse(value);
    if (registered && query.names(registered->uri.text)) return true;
  }
  return false;
}

struct LogbookScan {
  bool step(const ShardParts& shard) {
    const Logbook& logbook = *shard.pcscf.parts(shard.now).context.output.logbook();
    for (const uint32_t end = std::min(set + sets_per_step, logbook.set_count()); set < end; ++set) {
      logbook.for_each_in(set, [this](const History& history) {
        if (!is_wanted(history) || ++(history.proven ? proven : unproven) > max_leads) return;
        leads.push_back({history.address, std::string(history.private_identity.view()), history.proven,
                         history[history.size() - 1].time});
      });
    }
    return set == logbook.set_count();
  }

  HistoryTest is_wanted;
  uint32_t set = 0;
  size_t proven = 0;
  size_t unproven = 0;
  std::vector<Lead> leads;
};

/// Adds to `known`.
void scan_logbooks(ShardRequests& shards, const CallPointer& call, const HistoryTest& is_wanted,
                   std::vector<Lead> known, const TakeLeads& then) {
  const auto all = std::make_shared<std::vector<Lead>>(std::move(known));
  const auto missing = std::make_shared<unsigned>(shards.count());
  for (unsigned shard = 0; shard < shards.count(); ++shard) {
    const auto scan = std::make_shared<LogbookScan>(LogbookScan{.is_wanted = is_wanted});
    shards.run(
        shard, call, [scan](const ShardParts& parts) { return scan->step(parts); },
        [scan, all, missing, then] {
          all->insert(all->end(), scan->leads.begin(), scan->leads.end());
          if (--*missing == 0) then(std::move(*all));
        });
  }
}

std::vector<Lead> ranked(std::vector<Lead> leads) {
  std::ranges::sort(leads, std::greater{}, [](const Lead& lead) { return std::tuple(lead.proven, lead.latest); });
  return leads;
}

// A phone registers under its IMSI, so a failed attempt does not have its number.
void widen(ShardRequests& shards, const CallPointer& call, const control::UeQuery& query, std::vector<Lead> leads,
           const TakeLeads& then) {
  std::vector<std::string> identities;
  for (const Lead& lead : leads) {
    const std::string& identity = lead.private_identity;
    const bool is_news = lead.proven && !identity.empty() && !query.names(identity);
    if (is_news && identities.size() < 16 && std::ranges::count(identities, identity) == 0)
      identities.push_back(identity);
  }
  if (identities.empty()) return then(ranked(std::move(leads)));
  const auto has_one = [identities](const History& history) {
    return std::ranges::count(identities, history.private_identity.view()) != 0;
  };
  scan_logbooks(shards, call, has_one, std::move(leads),
                [then](std::vector<Lead> all) { then(ranked(std::move(all))); });
}

}  // namespace

void find_leads(ShardRequests& shards, const CallPointer& call, const control::UeQuery& query,
                std::function<void(std::vector<Lead>)> then) {
  find_ues(shards, call, query, [&shards, call, query, take = std::move(then)](const std::vector<FoundUe>& present) {
    std::vector<Lead> known;
    known.reserve(present.size());
    for (const FoundUe& ue : present)
      known.push_back({ue.address, std::string(control::bare_identity(ue.private_identity)), true, Time::max()});
    scan_logbooks(
        shards, call, [query](const History& history) { return is_named(query, history); }, std::move(known),
        [&shards, call, query, take](std::vector<Lead> leads) { widen(shards, call, query, std::move(leads), take); });
  });
}

}  // namespace pcscf::daemon
