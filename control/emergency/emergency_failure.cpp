#include "control/emergency/emergency_failure.hpp"

#include "control/emergency/emergency.hpp"

namespace pcscf::control {

bool rescue_emergency_request(const ProcedureParts& parts, ClientTransaction& client, uint16_t status) {
  if (!client.relay.emergency.initial || client.cancellation != ClientTransaction::Cancellation::none) return false;
  const EmergencyAttempt attempt = client.relay.emergency;

  const bool unavailable = status < 400 || status == 480 || status == status::unavailable.code;
  if (unavailable && parts.proxy.try_elsewhere(client)) return true;
  // A UE that dialled a number may not know that this is an emergency, and would not try another way by itself.
  if (!attempt.on_normal_registration || !(unavailable || attempt.dialled)) return false;

  if (Session* const session = parts.sessions.find(client.relay.session)) parts.sessions.close(*session);
  redirect_failed_emergency(parts, client);
  return true;
}

void redirect_failed_emergency(const ProcedureParts& parts, ClientTransaction& client) {
  parts.context.count(Counter::emergency_failed);
  sip::Writer scratch;
  const std::string_view urn = sip::MessageIndex(client.message.view()).request_uri();
  parts.proxy.fail(client,
                   redirect_emergency(parts.context, Counter::emergency_failed, client.relay.token, urn, scratch));
}

}  // namespace pcscf::control
