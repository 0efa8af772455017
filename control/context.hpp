// What every part of one shard's control plane shares.
#pragma once

#include <string>

#include "common/memory/stored_text.hpp"
#include "common/secret/fingerprint.hpp"
#include "control/counters.hpp"
#include "control/pcscf.hpp"
#include "control/persistence/journal.hpp"
#include "control/statistics.hpp"

namespace pcscf::control {

/// Whether only the part of a limit that is kept for emergencies is left: a 64th (TS 24.229 5.2.1).
constexpr bool is_down_to_reserve(size_t used, size_t limit) { return used >= limit - limit / 64; }

struct Policy;

struct Context : ShardSetup {
  Context(const ShardSetup& setup, Time start);

  void count(Counter counter) { counters.add(counter); }

  /// For table keys and comparisons within this run. What must outlast a restart uses `token_key`.
  template <class... Values>
  uint64_t hash(const Values&... values) const {
    return fingerprint(table_key, values...);
  }

  /// Fills a StoredText or StoredFields, and counts a failure.
  template <class Store, class Value>
  bool store(Store& target, const Value& value) {
    const bool stored = target.assign(text_budget, value);
    if (!stored) count(Counter::limit_text);
    return stored;
  }

  Time now;
  bool draining = settings.drain;
  /// While it takes records in, the shard sends nothing, stores nothing and starts no timer.
  bool passive = persistent;
  Journal journal{*this};
  Counters counters;
  Statistics statistics;
  TextBudget text_budget;
  HashKey table_key;
  /// From the settings, quoted if a header needs them to be.
  std::string visited_network;
  std::string ioi;
  std::string sigcomp_id;
  /// Here, because the tables that policy builds on must tell it when a call or a registration ends.
  Policy* policy = nullptr;
};

}  // namespace pcscf::control
