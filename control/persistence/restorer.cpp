#include "control/persistence/restorer.hpp"

#include "control/persistence/fitness.hpp"
#include "control/persistence/layouts.hpp"

namespace pcscf::control {
namespace {

Session* stored_session(const Ue& ue, uint64_t id) {
  Session* session = ue.sessions;
  while (session != nullptr && session->storage.id != id) session = session->next;
  return session;
}

}  // namespace

void Restorer::take(const Record& record, Duration shift) {
  const RecordKey& key = record.key;
  leftovers_.erase(key);
  if (record.action == RecordAction::erase) return erase(key);
  if (record.action == RecordAction::set_aside) {
    leftovers_[key] = {};
  } else if (key.kind == RecordKind::ue) {
    put_ue(key, record.bytes, shift);
  } else if (Ue* const ue = parts_.ues.find(key.owner)) {
    put_part(*ue, key, record.bytes, shift);
  } else {
    leftovers_[key] = {true, shift, std::string(record.bytes)};
  }
}

void Restorer::put_ue(const RecordKey& key, std::string_view bytes, Duration shift) {
  Reading reading{parts_.context.text_budget, shift};
  FieldReader in(bytes, reading);
  Ue* const ue = read_ue(in, parts_, key.owner);
  if (ue == nullptr || reading.malformed || reading.out_of_room || !fits_configuration(parts_.context, *ue)) {
    if (ue != nullptr) parts_.ues.remove(*ue);
    return refuse(key, reading);
  }
  ue->storage.is_stored = ue->storage.is_dormant = true;
  parts_.context.count(Counter::store_restored);

  for (auto entry = leftovers_.upper_bound(key); entry != leftovers_.end() && entry->first.owner == key.owner;) {
    const auto present = entry++;
    if (!present->second.is_waiting) continue;
    const auto waiting = leftovers_.extract(present);
    put_part(*ue, waiting.key(), waiting.mapped().bytes, waiting.mapped().shift);
  }
}

void Restorer::put_part(Ue& ue, const RecordKey& key, std::string_view bytes, Duration shift) {
  Reading reading{parts_.context.text_budget, shift};
  FieldReader in(bytes, reading);
  Session* session = nullptr;
  if (key.kind == RecordKind::marks) {
    ue.storage.has_marks = true;
    read_marks(in, parts_, ue);
  } else {
    erase(key);
    session = parts_.sessions.restore(ue);
    if (session == nullptr) in.lack_room();
  }
  if (session != nullptr) {
    session->storage.id = key.id;
    read_session(in, parts_, *session);
  }
  if (!reading.malformed && !reading.out_of_room) return parts_.context.count(Counter::store_restored);
  if (session != nullptr) parts_.sessions.close(*session);
  refuse(key, reading);
}

void Restorer::erase(const RecordKey& key) {
  Ue* const ue = parts_.ues.find(key.owner);
  if (ue == nullptr) return;
  if (key.kind == RecordKind::ue) return parts_.ues.remove(*ue);
  Session* const session = key.kind == RecordKind::session ? stored_session(*ue, key.id) : nullptr;
  if (session != nullptr) parts_.sessions.close(*session);
}

void Restorer::refuse(const RecordKey& key, const Reading& reading) {
  parts_.context.count(reading.out_of_room ? Counter::store_no_room
                       : reading.malformed ? Counter::store_malformed
                                           : Counter::store_unfit);
  leftovers_[key] = {};
}

bool Restorer::is_in_use(const RecordKey& key) const {
  const Ue* const ue = parts_.ues.find(key.owner);
  if (ue == nullptr) return false;
  if (key.kind == RecordKind::session) return stored_session(*ue, key.id) != nullptr;
  return key.kind == RecordKind::ue ? ue->storage.is_stored : ue->storage.has_marks;
}

std::optional<std::pair<RecordKey, RecordAction>> Restorer::next_leftover() {
  if (leftovers_.empty()) return std::nullopt;
  const auto entry = leftovers_.extract(leftovers_.begin());
  const RecordKey& key = entry.key();
  // The UE has registered again, and its new record has taken the place.
  if (is_in_use(key)) return std::nullopt;
  if (!entry.mapped().is_waiting) return {{key, RecordAction::set_aside}};
  if (key.kind == RecordKind::marks) return {{key, RecordAction::erase}};
  parts_.context.count(Counter::store_orphans);
  return {{key, RecordAction::set_aside}};
}

bool Restorer::drop_leftovers(unsigned most) {
  for (; most > 0 && !leftovers_.empty(); --most) leftovers_.erase(leftovers_.begin());
  return !leftovers_.empty();
}

}  // namespace pcscf::control
