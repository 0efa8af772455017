// Makes records of what the journal has noted, as fast as they are asked for, and lets go of the responses that waited.
#pragma once

#include <optional>
#include <string>

#include "control/persistence/journal.hpp"
#include "control/procedure_parts.hpp"

namespace pcscf::control {

class Recorder {
 public:
  explicit Recorder(const ProcedureParts& parts);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  /// The most urgent record of those due by `horizon`. Its bytes are valid until the next call.
  std::optional<Record> next(Time horizon);
  /// The first `count` records that `next` ever gave are stored.
  void on_stored(uint64_t count, bool failing);
  /// Has a key that belongs to nothing here erased or set aside, when there is nothing more urgent.
  Record discard(const RecordKey& key, RecordAction action);

  void rewrite() { rewrite_slot_ = 0; }
  bool is_rewriting() const { return rewrite_slot_.has_value(); }
  /// Forgets all that was to be done. The responses that waited are never sent.
  void abandon();

 private:
  std::optional<Record> choose(Time horizon);
  std::optional<Record> for_waiting_response();
  bool advance_rewrite();
  std::optional<Record> record(Ue& ue);
  std::optional<Record> record(Session& session);
  std::optional<Record> record_marks(Ue& ue);
  Record finish(const RecordKey& key);
  void clear_bytes();

  const ProcedureParts& parts_;
  Journal& journal_;
  std::string bytes_;
  uint64_t given_ = 0;
  /// How many of the journal's waits have had their record.
  size_t waits_served_ = 0;
  uint64_t last_session_id_ = 0;
  std::optional<uint32_t> rewrite_slot_;
};

}  // namespace pcscf::control
