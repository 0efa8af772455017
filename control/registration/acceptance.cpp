// The 200 to a REGISTER: the SAs or the association are established or extended, and a binding is made, refreshed or
// ended.
#include "control/emergency/emergency.hpp"
#include "control/proxy/charging.hpp"
#include "control/proxy/via.hpp"
#include "control/reg_event/reg_event.hpp"
#include "control/registration/entry.hpp"
#include "control/registration/registration.hpp"
#include "control/routing/route_set.hpp"

#include "control/observation/noting.hpp"
#include "control/policy/signalling_path.hpp"
#include "control/ue/identity.hpp"
#include "control/ue/wildcard.hpp"

namespace pcscf::control {
namespace {

// One device may hold several flows, and an emergency registration beside its normal one. A SIM is in one device,
// but a password can be in many, which only their contacts tell apart if they name no instance.
uint64_t device_key(const HashKey& key, const sip::NameAddr& contact, Scheme scheme) {
  const auto value_of = [&contact](std::string_view name) {
    const auto param = sip::find_param(contact.params, name);
    return param ? param->value : std::string_view{};
  };
  const bool has_sim = scheme == Scheme::ims_aka || scheme == Scheme::giba;
  const std::string_view instance = value_of("+sip.instance");
  return fingerprint(key, 'd', instance.empty() && !has_sim ? contact.uri.text : instance, value_of("reg-id"),
                     sip::find_param(contact.uri.params, "sos").has_value());
}

// RFC 5626 applies only if the registrar says so. Even without it we send to no address but the UE's own.
Port contact_port(const RegisterAttempt& attempt, const Flow& flow, const sip::Message& response, const Grant& grant) {
  const sip::Uri contact = sip::NameAddr::parse(grant.contact)->uri;
  const bool only_by_flow = attempt.behind_nat || flow.transport == Transport::tls ||
                            response.lists(sip::HeaderId::require, "outbound") ||
                            contact.address() != flow.remote.address;
  return only_by_flow ? Port::none : contact.port_or_default();
}

// A feature capability of the 200 (RFC 6809), if it is there.
std::optional<sip::Param> find_capability(const sip::Message& response, std::string_view name) {
  for (const std::string_view value : response.values(sip::HeaderId::feature_caps)) {
    if (const auto param = sip::find_param(sip::TokenWithParams(value).params, name)) return param;
  }
  return std::nullopt;
}

constexpr std::string_view hidden_path_capability = "+g.3gpp.thig-path";

void hide_hidden_path(sip::Splice& splice, const sip::Message& response) {
  const auto is_hidden_path = [](std::string_view item) {
    return sip::same_word(sip::Param(item).name, hidden_path_capability);
  };
  for (const std::string_view value : response.values(sip::HeaderId::feature_caps))
    splice.remove_items(value, ';', is_hidden_path);
}

}  // namespace

void Registration::handle_acceptance(ClientTransaction& client, const sip::Message& response, sip::Splice& splice) {
  const RegisterAttempt& attempt = client.relay.attempt;
  const sip::Message request(client.message.view());
  const Grant grant = best_grant(request, response);
  Ue* const ue = attempt.scheme == Scheme::ims_aka ? accept_on_sa(client, request, response, grant)
                                                   : accept_on_flow(client, request, response, grant);
  if (ue != nullptr) {
    ue->radio = names_radio_access(request).value_or(ue->radio);
    parts_.ues.renew_compression(*ue, request);
    if (grant) {
      context_.count(Counter::register_accepted);
      note_registered(context_, *ue, response);
      ue->privileged |= is_privileged(context_.settings.security, *ue);
      ue->protection_expires() = std::max(ue->protection_expires(), context_.now + grant.length + sa_grace);
      if (attempt.bears_proof || ue->device_key == 0) {
        parts_.ues.take_over(*ue, device_key(context_.token_key, *sip::NameAddr::parse(grant.contact), attempt.scheme));
      }
    } else {
      note_no_grant(parts_, client, response);
      unbind(*ue, request, response);
    }
    if (ue->bindings == nullptr) {
      // The UE stays for repeats of this transaction, and for the NOTIFY that reports it.
      ue->protection_expires() = context_.now + ue->timers(context_.settings).transaction_timeout();
      UeTable::shorten_protection(*ue, ue->protection_expires());
    }
  }

  // Unless the REGISTER has been refused above.
  if (ServerTransaction& server = *parts_.proxy.server_of(client); server.awaits_final_response()) {
    server.is_held = ue != nullptr && context_.journal.await(client.server, parts_.ues.handle_of(*ue));
    hide_hidden_path(splice, response);
    if (attempt.behind_nat) grant_keepalive(splice, response, context_.settings.transport.keepalive);
    parts_.proxy.pass_response(client, response, splice);
  }
  if (ue == nullptr) return;
  if (grant) ensure_subscription(parts_, *ue);
  if (grant) watch_signalling_path(context_, *ue, request);
  parts_.ues.settle(*ue);
}

Ue* Registration::accept_on_sa(ClientTransaction& client, const sip::Message& request, const sip::Message& response,
                               const Grant& grant) {
  const RegisterAttempt& attempt = client.relay.attempt;
  const SaSet* const set = parts_.ues.sets().find(attempt.arrived_on);
  // However willing the core is, nobody gets in without having answered a challenge.
  if (set == nullptr || (set == set->ue->temporary && !attempt.bears_proof)) {
    fail(client, {Counter::register_unauthenticated, status::forbidden});
    return nullptr;
  }
  Ue& ue = *set->ue;
  if (grant && !bind(ue, client, request, response, grant)) {
    fail(client, {Counter::limit_registrations, status::unavailable});
    return nullptr;
  }
  if (set == ue.temporary) {
    context_.count(Counter::register_authentications);
    parts_.ues.establish(ue);
  }
  return &ue;
}

Ue* Registration::accept_on_flow(ClientTransaction& client, const sip::Message& request, const sip::Message& response,
                                 const Grant& grant) {
  const RegisterAttempt& attempt = client.relay.attempt;
  const std::string_view identity = client.relay.text[Relay::Field::identity];
  Flow flow = parts_.proxy.server_of(client)->peer.flow;
  flow.remote.port = attempt.source_port;
  Ue* ue = parts_.ues.find(client.relay.token.ue_key);
  const bool known = ue != nullptr && ue->private_identity.view() == identity;
  if (!attempt.bears_proof && !(attempt.associated && known)) {
    fail(client, {Counter::register_unauthenticated, status::forbidden});
    return nullptr;
  }
  // The connection that brought this REGISTER has ended, and a later one from the same port has registered since.
  const StreamId holder = ue != nullptr && ue->association != nullptr ? ue->association->flow.stream : StreamId::none;
  if (holder != StreamId::none && holder != flow.stream) {
    context_.count(Counter::register_overtaken);
    note_refusal(context_, parts_.ues, parts_.proxy, client, {Counter::register_overtaken, {}});
    parts_.proxy.abandon(client);
    return nullptr;
  }
  if (!grant && !known) note_no_grant(parts_, client, response);
  if (!grant) return known ? ue : nullptr;

  if (ue != nullptr && !known && !(ue->is_anonymous() && parts_.ues.identify(*ue, identity))) {
    count_registration_end(context_, *ue, Counter::register_evicted);
    parts_.ues.remove(*ue);
  }
  ue = parts_.ues.find_or_create(client.relay.token.ue_key, flow.remote.address, identity);
  if (ue == nullptr || !bind(*ue, client, request, response, grant)) {
    if (ue != nullptr) parts_.ues.settle(*ue);
    fail(client, {ue == nullptr ? Counter::limit_ues : Counter::limit_registrations, status::unavailable});
    return nullptr;
  }
  if (!known) context_.count(Counter::register_authentications);
  Association& association = parts_.ues.associate(*ue, flow);
  association.contact_port = contact_port(attempt, flow, response, grant);
  association.agreed = attempt.agreed;
  association.scheme = attempt.scheme;
  return ue;
}

bool Registration::bind(Ue& ue, const ClientTransaction& client, const sip::Message& request,
                        const sip::Message& response, const Grant& grant) {
  sip::Writer joined;
  const std::string_view service_route = join_values(joined, response, sip::HeaderId::service_route);
  std::string_view identities = join_values(joined, response, sip::HeaderId::p_associated_uri);
  // A registrar that lists no identities has registered the one it was asked to. Only it may grant a wildcard.
  if (identities.empty() && !is_wildcard(request.to.uri)) {
    identities = (joined << '<' << request.to.uri.text << '>').text().substr(service_route.size());
  }

  // What reg-event has added holds until the S-CSCF changes. Then the subscription, too, must be made anew.
  const Binding* const earlier = ue.find_binding(client.relay.token.binding_key);
  const bool same_scscf = earlier != nullptr && earlier->text[Binding::Field::service_route] == service_route;
  const bool starts_over = ue.bindings == nullptr || (earlier != nullptr && !same_scscf);
  const auto hidden_path = find_capability(response, hidden_path_capability);

  StoredFields<Binding::Field> text;
  const decltype(text)::Values values{request.to.uri.text,
                                      grant.contact,
                                      service_route,
                                      identities,
                                      same_scscf ? earlier->text[Binding::Field::notified_identities] : "",
                                      response.value(sip::HeaderId::p_charging_function_addresses),
                                      charging_param(response, "term-ioi"),
                                      hidden_path ? sip::unquote(hidden_path->value) : ""};
  const bool stored = !joined.overflowed() && context_.store(text, values);
  Binding* const binding = stored ? parts_.ues.bind(ue, client.relay.token.binding_key) : nullptr;
  if (binding == nullptr) return false;

  binding->expires = context_.now + grant.length;
  binding->registrar = client.core_peer();
  binding->emergency = client.relay.attempt.emergency;
  binding->roamer = is_roamer(context_.settings.core, request.target);
  binding->through_atcf = !context_.settings.core.atcf.empty() && find_capability(response, "+g.3gpp.atcf");
  if (starts_over && !binding->emergency) ue.subscription = {};
  parts_.locator.prepare(service_route);
  binding->text = std::move(text);
  return true;
}

// TS 24.229 5.2.5.1. A UE may also remove a contact from its past, or only ask what is registered.
void Registration::unbind(Ue& ue, const sip::Message& request, const sip::Message& response) {
  if (!request.has(sip::HeaderId::contact)) return;
  for (Binding *binding = ue.bindings, *following = nullptr; binding != nullptr; binding = following) {
    following = binding->next;
    if (binding->emergency != is_emergency_registration(request)) continue;
    const auto contact = sip::NameAddr::parse(binding->text[Binding::Field::contact]);
    if (!covers(*binding, request.to.uri) || granted_time(response, *contact) > Duration{0}) continue;
    count_registration_end(context_, ue, Counter::register_deregistrations);
    parts_.ues.unbind(ue, *binding);
  }
}

}  // namespace pcscf::control
