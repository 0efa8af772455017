// The 401 to a REGISTER. Under IMS AKA the keys stay here and become a temporary set of SAs.
#include "control/observation/noting.hpp"
#include "control/registration/registration.hpp"
#include "control/security/authorization.hpp"

namespace pcscf::control {

void Registration::handle_challenge(ClientTransaction& client, const sip::Message& response, sip::Splice& splice) {
  const RegisterAttempt& attempt = client.relay.attempt;
  if (attempt.scheme == Scheme::ims_aka) return handle_aka_challenge(client, response, splice);
  if (attempt.agreed || attempt.challenge_binds_stream) {
    const Flow& flow = parts_.proxy.server_of(client)->peer.flow;
    const uint64_t mark = attempt.agreed ? attempt.offer.fingerprint : static_cast<uint64_t>(flow.stream);
    if (!tls_challenges_.remember(flow.remote.address, client.relay.text[Relay::Field::identity], mark)) {
      return fail(client, {Counter::limit_ues, status::unavailable});
    }
  }
  if (attempt.agreed) splice.append_headers() << tls_security_server;
  // An answer that is challenged again earns no further priority.
  if (!attempt.bears_proof) open_challenges_.open(parts_.proxy.server_of(client)->peer.flow.remote.address);
  note_challenge(parts_, client, nullptr);
  context_.count(Counter::register_challenges);
  parts_.proxy.pass_response(client, response, splice);
}

void Registration::handle_aka_challenge(ClientTransaction& client, const sip::Message& response, sip::Splice& splice) {
  const RegisterAttempt& attempt = client.relay.attempt;
  const auto keys = read_session_keys(response);
  if (!keys) return fail(client, {Counter::register_bad_challenge, status::internal_error});

  SaTable& sets = parts_.ues.sets();
  const Flow& flow = parts_.proxy.server_of(client)->peer.flow;
  // Another identity may have been given the port while this REGISTER was with the core.
  if (sets.is_port_taken(flow.remote.address, attempt.offer, client.relay.token.ue_key)) {
    return fail(client, refuse_taken_port(attempt));
  }
  // Other challenges may have taken the room in the meantime.
  if (const auto limit = attempt.arrived_on
                             ? std::nullopt
                             : make_room_for_challenge(context_, parts_.ues, flow.remote.address, attempt.emergency))
    return fail(client, {*limit, status::unavailable});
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
    if (flow.transport == Transport::udp) set->origin = {{}, flow.remote.port, flow.local.port};
  } else {
    set->origin = arrived_on == ue->temporary ? arrived_on->origin : SaSet::Origin{attempt.arrived_on};
  }

  if (!set->origin.set) sets.temporary().add(sets.handle_of(*set).index, ue->address);

  write_security_server(splice.append_headers(), context_.settings.ipsec, set->protection, set->local_ports);
  note_challenge(parts_, client, set);
  context_.count(Counter::register_challenges);
  parts_.proxy.pass_response(client, response, splice);

  // Only now, because this challenge may have left on the earlier temporary set.
  sets.remove(ue->temporary);
  ue->temporary = set;
  parts_.ues.settle(*ue);
}

}  // namespace pcscf::control
