// The store of all shards, and a standby of one shard that follows it.
#pragma once

#include <cstdlib>
#include <map>
#include <string>

#include "control/pcscf.hpp"
#include "control/persistence/record.hpp"

namespace pcscf::sim {

class StoredState : control::Output {
 public:
  StoredState(const control::Settings& settings, const HashKey& token_key);

  /// Commits what is due by `horizon`, at once.
  void follow(control::Pcscf& shard, Time now, Time horizon);
  /// Has the shard write everything again. Returns what differs, which is a change that it failed to store.
  std::string check(control::Pcscf& shard, Time now);

  size_t size() const { return records_.size(); }
  CounterView standby_counters(Time now);

 private:
  void send(const Flow&, std::string_view) override { std::abort(); }
  bool install(const SaSetSpec&) override { return true; }
  void remove(SaSetId) override {}
  void hold(StreamId, bool) override { std::abort(); }
  void announce(const control::Takeover&) override { std::abort(); }
  void resolve(const control::DnsQuestion&) override { std::abort(); }
  void ask_policy(policy::Request) override { std::abort(); }

  std::map<control::RecordKey, std::string> records_;
  std::string difference_;
  bool is_checking_ = false;
  Random random_{1};
  control::Pcscf standby_;
};

}  // namespace pcscf::sim
