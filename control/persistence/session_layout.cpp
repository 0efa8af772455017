// A session's record, with its dialogs.
#include "control/persistence/layouts.hpp"
#include "control/persistence/policy_part.hpp"

namespace pcscf::control {
namespace {

constexpr Tag dialog_tag = 13;
constexpr Tag session_policy_tag = 14;

void describe_session(auto& io, auto& session) {
  io(1, session.text);
  io(2, session.role, Role::terminating);
  io(3, session.method, sip::Method::publish);
  io(4, session.initial_cseq);
  describe_peer(io, 5, session.first_hop);
  io(6, session.emergency);
  io(7, session.cancelled);
  io(8, session.charging, Charging::local);
  io(9, session.lost_media);
  io(10, session.loss_deadline);
  io(11, session.life_deadline);
  io(12, session.forks_until);
  io(15, session.opened);
}

void describe_dialog(auto& io, auto& dialog) {
  io(1, dialog.text);
  io(2, dialog.ue_cseq);
  io(3, dialog.peer_cseq);
  io(4, dialog.confirmed);
  io(5, dialog.timed);
  io(6, dialog.released);
  io(7, dialog.call_until);
  io(8, dialog.subscribed_until);
}

// These numbers serve only our own BYE. A side that had sent nothing may since have begun with any number.
uint32_t cseq_for_bye(uint32_t stored) { return stored == 0 ? highest_restored_cseq : cseq_after_restart(stored); }

}  // namespace

void write_session(FieldWriter& out, const ProcedureParts& parts, const Session& session) {
  describe_session(out, session);
  for (const Dialog* dialog = session.dialogs; dialog != nullptr; dialog = dialog->next) {
    out.group(dialog_tag, [dialog](FieldWriter& inner) {
      describe_dialog(inner, *dialog);
      if (dialog->release_on_ack) inner(9, *dialog->release_on_ack);
    });
  }
  out.group(session_policy_tag, [&](FieldWriter& inner) { write_policy(inner, parts, session); });
}

void read_session(FieldReader& in, const ProcedureParts& parts, Session& session) {
  describe_session(in, session);
  session.pending = false;
  in.group(dialog_tag, [&](FieldReader& inner) {
    Dialog* const dialog = parts.sessions.restore_dialog(session);
    if (dialog == nullptr) return inner.lack_room();
    describe_dialog(inner, *dialog);
    if (inner.has(9)) inner(9, dialog->release_on_ack.emplace(), ReleaseCause::administrative);
    if (dialog->ends() == Time::max()) inner.reject();
    dialog->ue_cseq = cseq_for_bye(dialog->ue_cseq);
    dialog->peer_cseq = cseq_for_bye(dialog->peer_cseq);
  });
  in.group(session_policy_tag, [&](FieldReader& inner) { read_policy(inner, parts, session); });
}

}  // namespace pcscf::control
