#include "control/persistence/recorder.hpp"

#include "control/persistence/layouts.hpp"

namespace pcscf::control {

Recorder::Recorder(const ProcedureParts& parts) : parts_(parts), journal_(parts.context.journal) {
  if (!parts.context.persistent) return;
  // Growing would leave copies of keys behind.
  bytes_.reserve(max_record_size);
  // Counting from there keeps new sessions side by side in the store.
  last_session_id_ = parts.context.random.next() >> 1;
}

Recorder::~Recorder() { clear_bytes(); }

void Recorder::clear_bytes() {
  if (bytes_.empty()) return;
  wipe(bytes_.data(), bytes_.size());
  bytes_.clear();
}

std::optional<Record> Recorder::next(Time horizon) {
  clear_bytes();
  const std::optional<Record> chosen = choose(horizon);
  if (chosen) ++given_;
  return chosen;
}

Record Recorder::discard(const RecordKey& key, RecordAction action) {
  ++given_;
  return {key, action, {}};
}

// Erasures come first, so that none can follow the put of a new UE with the same key.
std::optional<Record> Recorder::choose(Time horizon) {
  constexpr unsigned max_fruitless_steps = 1024;
  for (unsigned step = 0; step < max_fruitless_steps; ++step) {
    std::optional<Record> found;
    if (!journal_.erasures_.empty()) {
      found = {journal_.erasures_.front(), RecordAction::erase, {}};
      journal_.erasures_.pop_front();
    } else if (waits_served_ < journal_.waits_.size()) {
      found = for_waiting_response();
    } else if (Session* const session = journal_.changed_sessions_.due(horizon)) {
      found = record(*session);
    } else if (Ue* const heard = journal_.heard_ues_.due(horizon)) {
      found = record_marks(*heard);
    } else if (Ue* const changed = journal_.changed_ues_.due(horizon)) {
      found = record(*changed);
    } else if (!advance_rewrite()) {
      break;
    }
    if (found) return found;
  }
  return std::nullopt;
}

std::optional<Record> Recorder::for_waiting_response() {
  Journal::Wait& wait = journal_.waits_[waits_served_];
  Ue* const ue = parts_.ues.find(wait.ue);
  // The wait stays first until neither a change nor an erasure is ahead of it.
  if (ue != nullptr && ue->storage.changed.is_waiting()) return record(*ue);
  wait.records = given_;
  ++waits_served_;
  return std::nullopt;
}

void Recorder::on_stored(uint64_t count, bool failing) {
  // Seconds of responses may have gathered behind a store that hung.
  constexpr unsigned most_at_once = 256;
  journal_.store_is_failing_ = failing;
  auto& waits = journal_.waits_;
  for (unsigned released = 0; released < most_at_once && !waits.empty(); ++released, waits.pop_front()) {
    const Journal::Wait& wait = waits.front();
    const bool is_stored = waits_served_ > 0 && wait.records <= count;
    if (!is_stored && !failing && parts_.context.now < wait.deadline) return;
    if (!is_stored) parts_.context.count(Counter::store_unconfirmed);
    if (waits_served_ > 0) --waits_served_;
    parts_.proxy.servers().release(wait.server);
  }
}

void Recorder::abandon() {
  for (const Journal::Wait& wait : journal_.waits_) {
    ServerTransaction* const server = parts_.proxy.servers().find(wait.server);
    if (server != nullptr && std::exchange(server->is_held, false)) parts_.proxy.servers().abandon(*server);
  }
  journal_.waits_.clear();
  journal_.erasures_.clear();
  waits_served_ = 0;
  rewrite_slot_.reset();
}

bool Recorder::advance_rewrite() {
  if (rewrite_slot_ && *rewrite_slot_ >= parts_.ues.pool().extent()) rewrite_slot_.reset();
  if (!rewrite_slot_) return false;
  Ue* const ue = parts_.ues.pool().find_at((*rewrite_slot_)++);
  if (ue == nullptr) return true;
  journal_.changed_ues_.put_first(ue->storage.changed, *ue);
  for (Session* session = ue->sessions; session != nullptr; session = session->next) {
    if (!session->pending) journal_.changed_sessions_.put_first(session->storage.changed, *session);
  }
  return true;
}

std::optional<Record> Recorder::record(Ue& ue) {
  ue.storage.changed.leave();
  ue.storage.heard.leave();
  if (!ue.is_authenticated()) {
    journal_.forget(ue);
    return std::nullopt;
  }
  ue.storage.is_stored = true;
  FieldWriter out(bytes_);
  write_ue(out, parts_, ue);
  return finish({ue.key, RecordKind::ue, ue.key});
}

std::optional<Record> Recorder::record_marks(Ue& ue) {
  ue.storage.heard.leave();
  if (ue.newest == nullptr) return std::nullopt;
  ue.storage.has_marks = true;
  FieldWriter out(bytes_);
  write_marks(out, parts_, ue);
  return finish({ue.key, RecordKind::marks, ue.key});
}

std::optional<Record> Recorder::record(Session& session) {
  session.storage.changed.leave();
  if (session.storage.id == 0) session.storage.id = ++last_session_id_;
  FieldWriter out(bytes_);
  write_session(out, parts_, session);
  return finish({session.ue->key, RecordKind::session, session.storage.id});
}

Record Recorder::finish(const RecordKey& key) {
  if (bytes_.size() <= max_record_size) return {key, RecordAction::put, bytes_};
  parts_.context.count(Counter::store_record_too_large);
  return {key, RecordAction::erase, {}};
}

}  // namespace pcscf::control
