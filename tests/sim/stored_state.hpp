// The store of all shards, which commits at once, and a standby of one shard that follows it.
#pragma once

#include <cstdlib>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "control/pcscf.hpp"
#include "control/persistence/record.hpp"

namespace pcscf::sim {

/// Now and then it has the shards write everything again. What differs is a change that they had failed to store.
class StoredState : control::Output {
 public:
  StoredState(const control::Settings& settings, const HashKey& token_key);

  /// Activates the shard.
  void add(control::Pcscf& shard);
  void on_time(Time now);

  size_t size() const { return records_.size(); }
  /// Once it has all that has changed.
  uint64_t standby_registrations(Time now);
  const std::set<std::string>& faults() const { return faults_; }

 private:
  void commit(control::Pcscf& shard, Time horizon, bool expects_no_change = false);

  void send(const Flow&, std::string_view) override { std::abort(); }
  bool install(const SaSetSpec&) override { return true; }
  void remove(SaSetId) override {}
  void hold(StreamId, bool) override { std::abort(); }
  void announce(const control::Takeover&) override { std::abort(); }
  void resolve(const control::DnsQuestion&) override { std::abort(); }
  void ask_policy(policy::Request) override { std::abort(); }

  std::vector<control::Pcscf*> shards_;
  std::map<control::RecordKey, std::string> records_;
  std::set<std::string> faults_;
  Time next_check_;
  Random random_{1};
  control::Pcscf standby_;
};

}  // namespace pcscf::sim
