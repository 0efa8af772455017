#include "control/session/supervision.hpp"

#include "control/media/body.hpp"
#include "control/media/media_policy.hpp"
#include "control/media/sdp.hpp"
#include "control/policy/call_policy.hpp"
#include "control/release/release.hpp"

namespace pcscf::control {
namespace {

constexpr uint32_t shortest_session_seconds = 90;  // RFC 4028 4

bool refreshes_session(sip::Method method) { return method == sip::Method::invite || method == sip::Method::update; }

std::optional<uint32_t> seconds_in(const sip::MessageIndex& message, sip::HeaderId id) {
  return sip::parse_seconds(sip::TokenWithParams(message.value(id)).token);
}

// RFC 4028 8.1. Returns the interval that the request now asks for, or 0.
uint32_t request_session_timer(const Settings& settings, sip::Splice& splice, const sip::Message& request) {
  const auto asked = seconds_in(request, sip::HeaderId::session_expires);
  const auto wanted = static_cast<uint32_t>(settings.timers.session_interval / std::chrono::seconds{1});
  const uint32_t ours =
      std::max({wanted, shortest_session_seconds, seconds_in(request, sip::HeaderId::min_se).value_or(0)});
  if (wanted == 0 || (asked && *asked <= ours)) return asked.value_or(0);
  if (request.has(sip::HeaderId::session_expires)) {
    splice.replace(sip::TokenWithParams(request.value(sip::HeaderId::session_expires)).token) << ours;
  } else {
    splice.append_headers() << "Session-Expires: " << ours << "\r\n";
  }
  return ours;
}

// RFC 4028 8.2. Returns the interval that now holds, or 0 if the session has no timer.
uint32_t settle_session_timer(sip::Splice& splice, const sip::Message& response, uint32_t caller_seconds) {
  if (response.has(sip::HeaderId::session_expires)) {
    const auto seconds = seconds_in(response, sip::HeaderId::session_expires);
    return seconds ? std::max(*seconds, shortest_session_seconds) : 0;
  }
  if (caller_seconds == 0) return 0;
  sip::Writer& out = splice.append_headers() << "Session-Expires: " << caller_seconds << ";refresher=uac\r\n";
  if (!response.lists(sip::HeaderId::require, "timer")) out << "Require: timer\r\n";
  return std::max(caller_seconds, shortest_session_seconds);
}

// A stream whose bearer is lost no longer ends the call once SDP has dropped it.
void note_dropped_media(SessionTable& sessions, Session& session, const sip::Message& message) {
  const auto description =
      session.lost_media != 0 ? sdp::Description::parse(SdpBodies(message).session()) : std::nullopt;
  if (!description) return;
  for (size_t i = 0; i < description->media().size(); ++i) {
    if (description->media()[i].port == 0) session.lost_media &= ~(1U << i);
  }
  if (session.lost_media == 0) sessions.set_loss_deadline(session, Time::max());
}

}  // namespace

void supervise_request(const Settings& settings, sip::Splice& splice, const sip::Message& request, Relay& relay) {
  if (!refreshes_session(request.method())) return;
  const uint32_t seconds = request_session_timer(settings, splice, request);
  if (seconds != 0 && request.lists(sip::HeaderId::supported, "timer")) relay.caller_session_seconds = seconds;
  relay.awaits_offer =
      settings.media.restricts() && request.method() == sip::Method::invite && SdpBodies(request).session().empty();
}

void track_request(const ProcedureParts& parts, const SessionTable::Match& match, const sip::Message& request,
                   Sender sender) {
  note_dropped_media(parts.sessions, *match.session, request);
  Dialog& dialog = *match.dialog;
  if (request.method() == sip::Method::invite) dialog.answered_in_prack = false;
  if (request.method() == sip::Method::prack && !SdpBodies(request).session().empty()) dialog.answered_in_prack = true;
  const auto cause = request.method() == sip::Method::ack ? std::exchange(dialog.release_on_ack, {}) : std::nullopt;
  if (request.method() == sip::Method::bye) note_released(parts.context, *match.session, &dialog);
  parts.sessions.on_dialog_request(match, request, sender);
  if (cause) release_dialog(parts, match, {*cause});
}

void track_response(const ProcedureParts& parts, ClientTransaction& client, const sip::Message& response,
                    sip::Splice& splice, std::string_view route_set) {
  Relay& relay = client.relay;
  const Sender sender = relay.procedure == Procedure::originating ? Sender::ue : Sender::peer;
  const Ue* const ue = parts.ues.find(relay.ue);
  if (Session* const session = parts.sessions.find(relay.session)) {
    if (sender == Sender::ue) session->first_hop = client.core_peer();
    parts.locator.prepare(route_set);
    parts.sessions.on_initial_response(*session, response, route_set);
  } else if (ue != nullptr && relay.in_dialog) {
    parts.sessions.on_dialog_response(*ue, response, sender, relay.text[Relay::Field::contact]);
  }
  if (response.status() >= 300 || !refreshes_session(response.method())) return;

  const bool accepted = response.status() >= 200;
  const uint32_t seconds = accepted ? settle_session_timer(splice, response, relay.caller_session_seconds) : 0;
  const SessionTable::Match match = ue != nullptr ? parts.sessions.match(*ue, response, sender) : SessionTable::Match{};
  if (!match) return;
  note_dropped_media(parts.sessions, *match.session, response);
  if (!accepted) return;

  // An offer in a 200 cannot be refused, and we do not see the answer to it in time to stop the call any sooner.
  const bool makes_offer = relay.awaits_offer && !match.dialog->answered_in_prack;
  if (makes_offer && !match.session->emergency && !allows_media(parts.context.settings.media, response)) {
    match.dialog->release_on_ack = ReleaseCause::media_policy;
  }
  // A 2xx is always passed on, and may not be hung up on before its ACK (RFC 3261 15).
  if (match.session->cancelled && !relay.in_dialog) match.dialog->release_on_ack = ReleaseCause::administrative;
  parts.sessions.set_session_timer(match, std::chrono::seconds{seconds});
}

}  // namespace pcscf::control
