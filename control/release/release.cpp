#include "control/release/release.hpp"

#include "control/emergency/emergency_failure.hpp"
#include "control/media/sdp.hpp"
#include "control/proxy/charging.hpp"

namespace pcscf::control {
namespace {

constexpr size_t max_access_reason_size = 128;

bool tells_ue(ReleaseCause cause) {
  return cause == ReleaseCause::media_policy || cause == ReleaseCause::administrative;
}

bool is_usable_reason(std::string_view text) {
  return !text.empty() && text.size() <= max_access_reason_size &&
         std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

void write_reason(sip::Writer& out, const ReleaseOrder& order) {
  const std::string_view ours = order.cause == ReleaseCause::media_policy
                                    ? R"(SIP;cause=488;text="Not Acceptable Here")"
                                    : R"(SIP;cause=503;text="Service Unavailable")";
  out << "Reason: " << (order.access_reason.empty() ? ours : order.access_reason) << "\r\n";
}

// 5.2.8.1.1.
void release_setup(const ProcedureParts& parts, const Session& session, const ReleaseOrder& order) {
  const ServerTransaction* const server = parts.proxy.servers().find(session.request_key, sip::Method::invite);
  ClientTransaction* const client = server != nullptr ? parts.proxy.clients().find(server->client) : nullptr;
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

// 5.2.8.1.2: a BYE in the name of `sender`. Returns whether it left.
bool send_bye(const ProcedureParts& parts, const SessionTable::Match& match, Sender sender, const ReleaseOrder& order) {
  const Session& session = *match.session;
  Dialog& dialog = *match.dialog;
  const bool to_ue = sender == Sender::peer;
  const std::string_view call_id = session.text[Session::Field::call_id];
  const std::string_view route_set = dialog.text[Dialog::Field::route_set];
  const auto contact = sip::Uri::parse(dialog.text[to_ue ? Dialog::Field::ue_contact : Dialog::Field::peer_contact]);
  const Target target = to_ue ? parts.proxy.target_at(*session.ue, contact.value_or(sip::Uri{}))
                              : parts.proxy.target_in_dialog(route_set, contact, session.first_hop, call_id);

  sip::Writer out;
  out << "BYE ";
  // A GRUU leads to the registrar, not to the UE.
  if (!contact || (to_ue && sip::find_param(contact->params, "gr"))) {
    out << "sip:" << target.peer.flow.remote;
  } else {
    out << contact->without_headers();
  }
  out << " SIP/2.0\r\n";
  if (!to_ue && !route_set.empty()) out << "Route: " << route_set << "\r\n";

  const bool as_initiator = to_ue == (session.role == Role::terminating);
  out << (as_initiator ? "From: " : "To: ") << session.text[Session::Field::initiator] << "\r\n"
      << (as_initiator ? "To: " : "From: ") << session.text[Session::Field::responder];
  if (const std::string_view tag = dialog.text[Dialog::Field::responder_tag]; !tag.empty()) out << ";tag=" << tag;
  const uint32_t cseq = ++(to_ue ? dialog.peer_cseq : dialog.ue_cseq);
  out << "\r\nCall-ID: " << call_id << "\r\nCSeq: " << cseq << " BYE\r\n";
  write_reason(out, order);
  if (!to_ue) write_request_vector(parts.context, out, session.text[Session::Field::icid], session.charging);

  Relay relay{Procedure::release};
  relay.ue = parts.ues.handle_of(*session.ue);
  return parts.proxy.send_own(out, {cseq, sip::Method::bye}, target, std::move(relay));
}

void release_session(const ProcedureParts& parts, Session& session, const ReleaseOrder& order) {
  session.lost_media = 0;
  if (session.pending) {
    if (!std::exchange(session.cancelled, true)) parts.context.count(Counter::calls_released);
    release_setup(parts, session, order);
  }
  for (Dialog* dialog = session.dialogs; dialog != nullptr; dialog = dialog->next)
    release_dialog(parts, {&session, dialog}, order);
  parts.sessions.set_loss_deadline(session, Time::max());
}

}  // namespace

void release_dialog(const ProcedureParts& parts, const SessionTable::Match& match, const ReleaseOrder& order) {
  Dialog& dialog = *match.dialog;
  if (!dialog.confirmed || dialog.released || dialog.call_until <= parts.context.now) return;
  parts.context.count(Counter::calls_released);
  if (send_bye(parts, match, Sender::ue, order)) ++dialog.byes_pending;
  if (tells_ue(order.cause) && send_bye(parts, match, Sender::peer, order)) ++dialog.byes_pending;
  parts.sessions.mark_released(match);
}

unsigned release_calls(const ProcedureParts& parts, Ue& ue, const ReleaseOrder& given) {
  if (parts.context.passive) return 0;
  ReleaseOrder order = given;
  if (!is_usable_reason(order.access_reason)) order.access_reason = {};
  Context& context = parts.context;
  unsigned count = 0;
  for (Session* session = ue.sessions; session != nullptr; session = session->next) {
    if (session->method != sip::Method::invite) continue;
    ++count;
    if (order.cause != ReleaseCause::media_lost) {
      release_session(parts, *session, order);
      continue;
    }
    session->lost_media |= 1U << (std::clamp<unsigned>(order.media_number, 1, sdp::Description::max_media) - 1);
    if (!session->text.set(context.text_budget, Session::Field::loss_reason, order.access_reason))
      context.count(Counter::limit_text);
    parts.sessions.set_loss_deadline(
        *session, std::min(session->loss_deadline, context.now + context.settings.timers.media_loss));
  }
  return count;
}

void release_overdue(const ProcedureParts& parts, Session& session) {
  if (session.loss_deadline <= parts.context.now) {
    return release_session(parts, session, {ReleaseCause::media_lost, 1, session.text[Session::Field::loss_reason]});
  }
  session.life_deadline = Time::max();
  release_session(parts, session, {ReleaseCause::administrative});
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
