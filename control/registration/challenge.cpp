// The 401 to a REGISTER: the keys stay here and become a temporary set of SAs.
#include "control/registration/registration.hpp"
#include "control/security/authorization.hpp"

namespace pcscf::control {

void Registration::handle_challenge(ClientTransaction& client, const sip::Message& response, sip::Splice& splice) {
  const RegisterAttempt& attempt = client.relay.attempt;
  const auto keys = read_session_keys(response);
  if (!keys) return fail(client, {Counter::register_bad_challenge, status::internal_error});

  SaTable& sets = parts_.ues.sets();
  const Flow& flow = parts_.proxy.server_of(client)->peer.flow;
  // Another identity may have been given the port while this REGISTER was with the core.
  if (sets.is_port_taken(flow.remote.address, attempt.offer.ports, client.relay.token.ue_key)) {
    return fail(client, {Counter::sa_port_in_use, status::forbidden});
  }
  Ue* const ue = parts_.ues.find_or_create(client.relay.token.ue_key, flow.remote.address,
                                           client.relay.text[Relay::Field::identity]);
  SaSet* const set = ue != nullptr ? sets.create(*ue, flow.local.address, attempt.offer, *keys) : nullptr;
  if (set == nullptr) {
    if (ue != nullptr) parts_.ues.settle(*ue);
    return fail(client, {Counter::limit_ues, status::unavailable});
  }

  set->expires = context_.now + context_.settings.timers.await_auth;
  const SaSet* const arrived_on = sets.find(attempt.arrived_on);
  if (arrived_on == nullptr) {
    set->origin = {{}, flow.remote.port, flow.local.port};
  } else {
    set->origin = arrived_on == ue->temporary ? arrived_on->origin : SaSet::Origin{attempt.arrived_on};
  }

  write_security_server(splice.append_headers(), context_.settings.ipsec, set->algorithms, set->local_ports);
  context_.count(Counter::register_challenges);
  parts_.proxy.pass_response(client, response, splice);

  // Only now, because this challenge may have left on the earlier temporary set.
  sets.remove(ue->temporary);
  ue->temporary = set;
  parts_.ues.settle(*ue);
}

}  // namespace pcscf::control
