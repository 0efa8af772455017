// Sorts the outcomes of a REGISTER, and deals with its failures (TS 24.229 5.2.2.1, TS 33.203 7.4.2a).
#include "control/observation/noting.hpp"
#include "control/registration/registration.hpp"
#include "control/security/screening.hpp"

namespace pcscf::control {

void Registration::handle_response(ClientTransaction& client, const sip::Message& response) {
  const uint16_t code = response.status();
  const Handle<SaSet> arrived_on = client.relay.attempt.arrived_on;
  if (code >= 200 && arrived_on && parts_.ues.sets().find(arrived_on) == nullptr) {
    context_.count(Counter::register_overtaken);
    note_refusal(context_, parts_.ues, parts_.proxy, client, {Counter::register_overtaken, {}});
    return parts_.proxy.abandon(client);
  }

  sip::Splice splice(response);
  if (!screen_towards_ue(context_, splice, response)) {
    if (code >= 200) fail(client, {Counter::register_bad_challenge, status::internal_error});
    return;
  }
  if (code < 200) return parts_.proxy.pass_response(client, response, splice);
  if (code < 300) return handle_acceptance(client, response, splice);
  if (code == 401) return handle_challenge(client, response, splice);

  const bool look_elsewhere = code < 400 || code == 480;
  if (look_elsewhere && parts_.proxy.try_elsewhere(client)) return;
  if (look_elsewhere) return fail(client, {Counter::register_no_next_hop, status::server_timeout});
  context_.count(Counter::register_rejected_by_core);
  aim_failure(client, code);
  parts_.proxy.pass_response(client, response, splice);
  abort_authentication(client);

  // TS 24.229 5.2.2.3: the S-CSCF may have lost the UE, whose next REGISTER must look like a first one.
  const RegisterAttempt& attempt = client.relay.attempt;
  const bool starts_over = attempt.associated && attempt.scheme != Scheme::tls && attempt.scheme != Scheme::giba &&
                           (code == status::internal_error.code || code == status::server_timeout.code);
  Ue* const ue = starts_over ? parts_.ues.find(client.relay.token.ue_key) : nullptr;
  if (ue == nullptr || ue->private_identity.view() != client.relay.text[Relay::Field::identity]) return;
  // Not `remove`, because an emergency call does not depend on the S-CSCF.
  while (ue->bindings != nullptr) parts_.ues.unbind(*ue, *ue->bindings);
  UeTable::shorten_protection(*ue, context_.now);
  parts_.ues.settle(*ue);
}

void Registration::handle_silence(ClientTransaction& client) {
  fail(client, {Counter::register_no_next_hop, status::server_timeout});
}

void Registration::fail(ClientTransaction& client, const Refusal& refusal) {
  context_.count(refusal.counter);
  aim_failure(client, refusal.status.code);
  parts_.proxy.fail(client, refusal);
  abort_authentication(client);
}

// The failure of an authentication goes the way that the authentication began. If that was in clear, a wrong answer
// to the challenge is still reported on the temporary set.
void Registration::aim_failure(ClientTransaction& client, uint16_t code) {
  SaTable& sets = parts_.ues.sets();
  const SaSet* const set = sets.find(client.relay.attempt.arrived_on);
  Peer& peer = parts_.proxy.server_of(client)->peer;
  if (set == nullptr || set != set->ue->temporary || peer.is_reliable()) return;

  if (const SaSet* const old = sets.find(set->origin.set)) {
    peer.flow = sets.flow_towards_ue(*old);
  } else if (set->origin.ue_port != Port::none && code != status::forbidden.code) {
    peer.flow = {Side::access,
                 Transport::udp,
                 {set->local_address, set->origin.local_port},
                 {set->ue->address, set->origin.ue_port}};
  }
}

void Registration::abort_authentication(const ClientTransaction& client) {
  const SaSet* const set = parts_.ues.sets().find(client.relay.attempt.arrived_on);
  if (set == nullptr || set != set->ue->temporary) return;
  Ue& ue = *set->ue;
  parts_.ues.sets().remove(ue.temporary);
  parts_.ues.settle(ue);
}

}  // namespace pcscf::control
