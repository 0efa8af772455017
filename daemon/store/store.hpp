// Where records are kept. A store sees them only sealed.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "control/persistence/record.hpp"

namespace pcscf::daemon {

using control::RecordAction;
using control::RecordKey;
using control::RecordKind;

struct Change {
  RecordKey key;
  RecordAction action = RecordAction::put;
  /// For `put`.
  std::string sealed;
};

struct Batch {
  /// In order; a key may come more than once.
  std::vector<Change> changes;
  /// From this batch on, every record is put again.
  bool begins_rewrite = false;
  /// With this batch that is done, so whatever was not put since the latest beginning is obsolete.
  bool ends_rewrite = false;
};

struct Commit {
  /// Empty if the batch is stored. Otherwise it says why not, and the same changes come again.
  std::string error;
  /// The store lacks something that it had acknowledged, and asks for a rewrite.
  bool lost_writes = false;
};

/// One thread calls it, and that thread may wait. No function throws.
class Store {
 public:
  using Committed = std::function<void(Commit)>;
  using Sink = std::function<void(std::span<const Change>)>;

  virtual ~Store() = default;

  /// The subject of its alarms.
  virtual std::string name() const = 0;

  /// Stores all of `batch` or none of it, and calls `done` once: before returning, or later from any thread. Until
  /// then `batch` stays valid and nothing else is written. An empty batch comes whenever there has been none for
  /// 200 ms.
  virtual void write(const Batch& batch, Committed done) = 0;

  /// Gives every record to `sink` as a put, in pieces of any size. Any order will do; UEs first is quickest. Returns
  /// why it could not read them all.
  virtual std::optional<std::string> load(const Sink& sink) = 0;
};

}  // namespace pcscf::daemon
