// A shard's side of the store: records out while it is active, records in while it is passive.
#pragma once

#include <memory>
#include <optional>

#include "common/time/clock.hpp"
#include "control/persistence/record.hpp"

namespace pcscf::control {

struct ProcedureParts;

/// With ShardSetup::persistent a shard starts passive. All of these act at the time last given to its Pcscf.
class Persistence {
 public:
  explicit Persistence(const ProcedureParts& parts);
  ~Persistence();

  /// While passive and not busy. `shift` brings the record's times to our clock.
  void restore(const Record& record, Duration shift);
  /// While not busy. The shard serves at once; what it was given has its timers started by `work`.
  void activate();
  /// The shard is passive at once, and is emptied by `work`.
  void demote();

  bool is_busy() const;
  /// One short step of what `activate` or `demote` began.
  void work();

  /// The most urgent record of those due by `horizon`. Its bytes are valid until the next call.
  std::optional<Record> next_record(Time horizon);
  /// The first `count` records ever given are stored, or the store is failing. Call it every millisecond or so: it
  /// sends the responses that waited.
  void on_stored(uint64_t count, bool failing);
  /// Every record is given again, when there is nothing more urgent.
  void rewrite();
  bool is_rewriting() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace pcscf::control
