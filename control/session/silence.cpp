#include "control/session/silence.hpp"

namespace pcscf::control {

void handle_silence(const ProcedureParts& parts, ClientTransaction& client, Silence silence) {
  const Relay& relay = client.relay;
  const bool from_ue = relay.procedure == Procedure::originating;
  if (Session* const session = parts.sessions.find(relay.session)) {
    parts.sessions.close(*session);
  } else if (const Ue* const ue = relay.in_dialog ? parts.ues.find(relay.ue) : nullptr) {
    parts.sessions.on_dialog_timeout(*ue, sip::Message(client.message.view()), from_ue ? Sender::ue : Sender::peer);
  }

  if (silence == Silence::unreachable) {
    return parts.proxy.fail(client,
                            {Counter::sip_undeliverable, from_ue ? status::server_timeout : status::flow_failed});
  }
  const Counter reason = from_ue ? Counter::core_timeout : Counter::ue_timeout;
  if (client.is_invite()) return parts.proxy.fail(client, {reason, status::request_timeout});
  // RFC 4320: the core has given up by now. A phone waits four times as long, and is better off knowing.
  if (from_ue) return parts.proxy.fail(client, {reason, status::server_timeout});
  parts.proxy.abandon(client);
}

}  // namespace pcscf::control
