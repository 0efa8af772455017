#include "control/persistence/journal.hpp"

#include "control/context.hpp"
#include "control/session/session.hpp"
#include "control/ue/ue.hpp"

namespace pcscf::control {

bool Journal::is_on() const { return context_.persistent && !context_.passive; }

void Journal::touch(Ue& ue) {
  if (is_on() && (ue.is_authenticated() || ue.storage.is_stored))
    changed_ues_.add(ue.storage.changed, ue, context_.now + change_delay);
}

// The policy session of a call in set-up is in its UE's record, which changes when the call is answered or fails.
void Journal::touch(Session& session) {
  if (!is_on() || session.pending) return;
  if (session.policy && session.storage.id == 0) touch(*session.ue);
  changed_sessions_.add(session.storage.changed, session, context_.now + change_delay);
}

void Journal::note_heard(Ue& ue) {
  if (is_on() && ue.is_authenticated()) heard_ues_.add(ue.storage.heard, ue, context_.now + marks_delay);
}

void Journal::forget(Ue& ue) {
  if (!is_on()) return;
  if (std::exchange(ue.storage.is_stored, false)) erasures_.push_back({ue.key, RecordKind::ue, ue.key});
  if (std::exchange(ue.storage.has_marks, false)) erasures_.push_back({ue.key, RecordKind::marks, ue.key});
}

void Journal::forget(Session& session) {
  if (session.pending && session.policy) touch(*session.ue);
  if (is_on() && session.storage.id != 0)
    erasures_.push_back({session.ue->key, RecordKind::session, std::exchange(session.storage.id, 0)});
}

bool Journal::await(Handle<ServerTransaction> server, Handle<Ue> ue) {
  if (!is_on()) return false;
  if (store_is_failing_) {
    context_.count(Counter::store_unconfirmed);
    return false;
  }
  waits_.push_back({server, ue, context_.now + context_.settings.store_patience});
  return true;
}

}  // namespace pcscf::control
