#include "control/release/release.hpp"

#include "control/emergency/emergency_failure.hpp"
#include "control/media/sdp.hpp"
#include "control/policy/call_policy.hpp"
#include "control/policy/plain_text.hpp"
#include "control/release/own_requests.hpp"

namespace pcscf::control {
namespace {

constexpr size_t max_access_reason_size = 128;

bool tells_ue(ReleaseCause cause) {
  return cause == ReleaseCause::media_policy || cause == ReleaseCause::administrative;
}

ClientTransaction* initial_invite(const ProcedureParts& parts, const Session& session) {
  const ServerTransaction* const server = parts.proxy.servers().find(session.request_key, sip::Method::invite);
  return server != nullptr ? parts.proxy.clients().find(server->client) : nullptr;
}

// 5.2.8.1.1.
void release_setup(const ProcedureParts& parts, const Session& session, const ReleaseOrder& order) {
  ClientTransaction* const client = initial_invite(parts, session);
  if (client == nullptr) return;

  const bool signalling = order.cause == ReleaseCause::signalling_lost;
  const EmergencyAttempt& emergency = client->relay.emergency;
  if (order.cause == ReleaseCause::media_lost && emergency.on_normal_registration && emergency.dialled) {
    redirect_failed_emergency(parts, *client);
  } else if (!signalling || session.role == Role::terminating) {
    Refusal refusal{Counter::calls_released, status::internal_error};
    if (!order.access_reason.empty())
      refusal.headers = signalling ? "Reason: FAILURE_CAUSE;cause=2\r\n" : "Reason: FAILURE_CAUSE;cause=1\r\n";
    parts.proxy.fail(*client, refusal);
  }
  sip::Writer reason;
  write_reason(reason, signalling ? order : ReleaseOrder{order.cause});
  parts.proxy.clients().cancel(*client, reason.text());
}

}  // namespace

std::string_view usable_access_reason(std::string_view text) { return policy::if_plain(text, max_access_reason_size); }

void release_call(const ProcedureParts& parts, Session& session, const ReleaseOrder& given) {
  ReleaseOrder order = given;
  order.access_reason = usable_access_reason(order.access_reason);
  session.lost_media = 0;
  if (session.pending) {
    if (!std::exchange(session.cancelled, true)) parts.context.count(Counter::calls_released);
    release_setup(parts, session, order);
    note_released(parts.context, session, nullptr);
  }
  for (Dialog* dialog = session.dialogs; dialog != nullptr; dialog = dialog->next)
    release_dialog(parts, {&session, dialog}, order);
  parts.sessions.set_loss_deadline(session, Time::max());
}

void refuse_call(const ProcedureParts& parts, Session& session, const Refusal& refusal, bool is_answered) {
  session.cancelled = true;
  note_released(parts.context, session, nullptr);
  ClientTransaction* const client = initial_invite(parts, session);
  if (client == nullptr) return;
  parts.proxy.fail(*client, refusal);
  sip::Writer reason;
  write_reason(reason, {ReleaseCause::media_lost});
  if (!is_answered) parts.proxy.clients().cancel(*client, reason.text());
}

void decline_answer(const ProcedureParts& parts, const Session& session, const sip::Message& response) {
  const Sender caller = session.role == Role::originating ? Sender::ue : Sender::peer;
  const SessionTable::Match match = parts.sessions.match(*session.ue, response, caller);
  if (!match) return;
  send_ack(parts, match, caller);
  if (match.dialog->released) return;
  if (send_bye(parts, match, caller, {ReleaseCause::media_lost})) ++match.dialog->byes_pending;
  parts.sessions.mark_released(match);
}

void lose_media(const ProcedureParts& parts, Session& session, uint32_t media, std::string_view access_reason) {
  Context& context = parts.context;
  session.lost_media |= media;
  if (!session.text.set(context.text_budget, Session::Field::loss_reason, usable_access_reason(access_reason)))
    context.count(Counter::limit_text);
  parts.sessions.set_loss_deadline(session,
                                   std::min(session.loss_deadline, context.now + context.settings.timers.media_loss));
}

void recover_media(const ProcedureParts& parts, Session& session, uint32_t media) {
  session.lost_media &= ~media;
  if (session.lost_media == 0) parts.sessions.set_loss_deadline(session, Time::max());
}

void release_dialog(const ProcedureParts& parts, const SessionTable::Match& match, const ReleaseOrder& order) {
  Dialog& dialog = *match.dialog;
  if (!dialog.confirmed || dialog.released || dialog.call_until <= parts.context.now) return;
  parts.context.count(Counter::calls_released);
  if (send_bye(parts, match, Sender::ue, order)) ++dialog.byes_pending;
  if (tells_ue(order.cause) && send_bye(parts, match, Sender::peer, order)) ++dialog.byes_pending;
  parts.sessions.mark_released(match);
  note_released(parts.context, *match.session, &dialog);
}

unsigned release_calls(const ProcedureParts& parts, Ue& ue, const ReleaseOrder& order) {
  if (parts.context.passive) return 0;
  unsigned count = 0;
  for (Session* session = ue.sessions; session != nullptr; session = session->next) {
    if (session->method != sip::Method::invite) continue;
    ++count;
    if (order.cause == ReleaseCause::media_lost) {
      const unsigned number = std::clamp<unsigned>(order.media_number, 1, sdp::Description::max_media);
      lose_media(parts, *session, 1U << (number - 1), order.access_reason);
    } else {
      release_call(parts, *session, order);
    }
  }
  return count;
}

void release_overdue(const ProcedureParts& parts, Session& session) {
  if (session.loss_deadline <= parts.context.now) {
    return release_call(parts, session, {ReleaseCause::media_lost, 1, session.text[Session::Field::loss_reason]});
  }
  session.life_deadline = Time::max();
  release_call(parts, session, {ReleaseCause::administrative});
}

void finish_release(const ProcedureParts& parts, const ClientTransaction& client) {
  const Ue* const ue = parts.ues.find(client.relay.ue);
  if (ue == nullptr) return;
  const Sender sender = client.peer.flow.side == Side::core ? Sender::ue : Sender::peer;
  const sip::Message bye(client.message.view());
  const SessionTable::Match match = parts.sessions.match(*ue, bye, sender);
  if (match && match.dialog->byes_pending > 0 && --match.dialog->byes_pending == 0)
    parts.sessions.on_dialog_timeout(*ue, bye, sender);
}

}  // namespace pcscf::control
