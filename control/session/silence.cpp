#include "control/session/silence.hpp"

#include "control/emergency/emergency_failure.hpp"
#include "control/policy/call_policy.hpp"
#include "control/proxy/alternative_service.hpp"

namespace pcscf::control {

void handle_silence(const ProcedureParts& parts, ClientTransaction& client, Silence silence) {
  if (rescue_emergency_request(parts, client, 0)) return;
  const Relay& relay = client.relay;
  const bool from_ue = relay.procedure == Procedure::originating;
  if (Session* const session = parts.sessions.find(relay.session)) {
    parts.sessions.close(*session);
  } else if (const Ue* const ue = relay.in_dialog ? parts.ues.find(relay.ue) : nullptr) {
    const sip::Message request(client.message.view());
    note_unanswered(parts, *ue, request, from_ue ? Sender::ue : Sender::peer);
    parts.sessions.on_dialog_timeout(*ue, request, from_ue ? Sender::ue : Sender::peer);
  }

  if (silence == Silence::gone) return parts.proxy.fail(client, {Counter::ue_gone, status::flow_failed});
  Counter reason = from_ue ? Counter::core_timeout : Counter::ue_timeout;
  if (silence == Silence::unreachable)
    reason = client.state == TransactionState::locating ? Counter::core_unreachable : Counter::sip_undeliverable;

  // TS 24.229 5.2.6.3.2A: the S-CSCF is gone, and a new registration will bring another.
  const bool never_answered = client.state <= TransactionState::trying;
  if (from_ue && !relay.in_dialog && !relay.emergency.initial && never_answered &&
      parts.context.settings.core.scscf_restoration) {
    sip::Writer scratch;
    return parts.proxy.fail(
        client,
        with_alternative_service(parts.context, {reason, status::server_timeout}, relay.token,
                                 {"restoration", "The S-CSCF does not answer", "initial-registration"}, scratch));
  }
  if (silence == Silence::unreachable)
    return parts.proxy.fail(client, {reason, from_ue ? status::server_timeout : status::flow_failed});
  if (client.is_invite()) return parts.proxy.fail(client, {reason, status::request_timeout});
  // RFC 4320: the core has given up by now. A phone waits four times as long, and is better off knowing.
  if (from_ue) return parts.proxy.fail(client, {reason, status::server_timeout});
  parts.proxy.abandon(client);
}

}  // namespace pcscf::control
