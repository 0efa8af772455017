#include "daemon/monitoring/core_peers.hpp"

#include <algorithm>

namespace pcscf::daemon {

void CorePeers::check(std::span<const control::PeerRecord> records, Time now) {
  std::map<std::string, control::PeerRecord> latest;
  for (const control::PeerRecord& record : records) {
    const std::string address = record.endpoint.to_string();
    control::PeerRecord& merged = latest[address];
    merged.answered = std::max(merged.answered, record.answered);
    merged.silent = std::max(merged.silent, record.silent);
    states_.try_emplace(address);
  }

  for (auto entry = states_.begin(); entry != states_.end();) {
    auto& [address, state] = *entry;
    const auto record = latest.find(address);
    const bool is_known = record != latest.end();
    const bool is_silent = is_known && record->second.silent > record->second.answered;
    state.update(is_silent ? Condition::bad : Condition::good, now, settings_.raise_after, settings_.clear_after);
    if (state.is_raised()) {
      peers_.report({"core", address, false, "it does not answer"});
    } else if (!is_known) {
      peers_.forget("core", address);
      entry = states_.erase(entry);
      continue;
    } else if (!is_silent) {
      peers_.report({"core", address, true, record->second.answered == Time::min() ? "not asked yet" : "answering"});
    }
    ++entry;
  }
}

}  // namespace pcscf::daemon
