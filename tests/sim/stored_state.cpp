#include "tests/sim/stored_state.hpp"

#include <gtest/gtest.h>

#include "control/persistence/persistence.hpp"

namespace pcscf::sim {

StoredState::StoredState(const control::Settings& settings, const HashKey& token_key)
    : standby_({settings, 0, token_key, random_, *this, true}, {}) {}

void StoredState::follow(control::Pcscf& shard, Time now, Time horizon) {
  while (const auto record = shard.persistence().next_record(horizon)) {
    standby_.on_time(now);
    standby_.persistence().restore(*record, {});
    if (record->action != control::RecordAction::put) {
      records_.erase(record->key);
      continue;
    }
    std::string& stored = records_[record->key];
    if (is_checking_ && stored != record->bytes) {
      const size_t at = std::ranges::mismatch(stored, record->bytes).in1 - stored.begin();
      const auto around = [at](std::string_view bytes) {
        return testing::PrintToString(std::string(bytes.substr(at - std::min<size_t>(at, 12), 24)));
      };
      difference_ = "a record of kind " + std::to_string(static_cast<int>(record->key.kind)) + " has " + around(stored) +
                    " for " + around(record->bytes);
    }
    stored = record->bytes;
  }
  shard.persistence().on_stored(UINT64_MAX, false);
}

std::string StoredState::check(control::Pcscf& shard, Time now) {
  follow(shard, now, Time::max());
  is_checking_ = true;
  for (shard.persistence().rewrite(); shard.persistence().is_rewriting();) follow(shard, now, Time::max());
  is_checking_ = false;
  return std::exchange(difference_, {});
}

CounterView StoredState::standby_counters(Time now) {
  standby_.on_time(now);
  return standby_.counters();
}

}  // namespace pcscf::sim
