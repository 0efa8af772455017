// Makes sessions and dialogs for their records to fill in.
#include "control/session/session_table.hpp"

namespace pcscf::control {

Session* SessionTable::restore(Ue& ue) {
  Session* const session = sessions_.create();
  if (session == nullptr) return nullptr;
  session->ue = &ue;
  session->next = std::exchange(ue.sessions, session);
  ++ue.session_count;
  return session;
}

Dialog* SessionTable::restore_dialog(Session& session) {
  Dialog** end = &session.dialogs;
  size_t count = 0;
  for (; *end != nullptr; end = &(*end)->next) ++count;
  return *end = count < Session::max_dialogs ? dialogs_.create() : nullptr;
}

}  // namespace pcscf::control
