// What has changed on a shard since it was stored.
#pragma once

#include <deque>

#include "common/memory/pool.hpp"
#include "control/persistence/backlog.hpp"
#include "control/persistence/record.hpp"

namespace pcscf::control {

struct Context;
struct ServerTransaction;
struct Session;
struct Ue;

struct UeStorage {
  Backlog<Ue>::Place changed;
  Backlog<Ue>::Place heard;
  /// The store has, or is about to have, the UE's record; and its marks.
  bool is_stored = false;
  bool has_marks = false;
  /// It was restored, and its timers are not yet running.
  bool is_dormant = false;
};

struct SessionStorage {
  Backlog<Session>::Place changed;
  /// Of its record; 0 while it has none.
  uint64_t id = 0;
};

/// It only takes notes; Recorder makes the records. Without a store, and while the shard is passive, it takes none.
class Journal {
 public:
  /// Changes within this time share a record.
  static constexpr Duration change_delay{20};
  static constexpr Duration marks_delay{250};

  explicit Journal(Context& context) : context_(context) {}

  void touch(Ue& ue);
  void touch(Session& session);
  /// One of its inbound SAs has moved on.
  void note_heard(Ue& ue);
  /// It is about to be destroyed.
  void forget(Ue& ue);
  void forget(Session& session);

  /// Whether `server`'s 2xx is to wait until `ue` is stored as it is now. It is then released by the recorder.
  bool await(Handle<ServerTransaction> server, Handle<Ue> ue);

 private:
  friend class Recorder;

  struct Wait {
    Handle<ServerTransaction> server;
    Handle<Ue> ue;
    Time deadline;
    /// How many of the shard's records must be stored.
    uint64_t records = 0;
  };

  bool is_on() const;

  Context& context_;
  Backlog<Ue> changed_ues_;
  Backlog<Ue> heard_ues_;
  Backlog<Session> changed_sessions_;
  /// Only what was stored is erased, so these are bounded too.
  std::deque<RecordKey> erasures_;
  std::deque<Wait> waits_;
  bool store_is_failing_ = false;
};

}  // namespace pcscf::control
