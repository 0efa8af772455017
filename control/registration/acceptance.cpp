// The 200 to a REGISTER: the SAs are established or extended, and a binding is made, refreshed or ended.
#include "control/proxy/charging.hpp"
#include "control/registration/grant.hpp"
#include "control/registration/registration.hpp"
#include "control/routing/route_set.hpp"
#include "control/routing/topology.hpp"
#include "control/ue/identity.hpp"
#include "control/ue/wildcard.hpp"

namespace pcscf::control {
namespace {

// One device may hold several flows, and an emergency registration beside its normal one.
uint64_t device_key(const HashKey& key, const sip::NameAddr& contact) {
  const auto value_of = [&contact](std::string_view name) {
    const auto param = sip::find_param(contact.params, name);
    return param ? param->value : std::string_view{};
  };
  return fingerprint(key, 'd', value_of("+sip.instance"), value_of("reg-id"),
                     sip::find_param(contact.uri.params, "sos").has_value());
}

}  // namespace

void Registration::handle_acceptance(ClientTransaction& client, const sip::Message& response, sip::Splice& splice) {
  const RegisterAttempt& attempt = client.relay.attempt;
  SaSet* const set = parts_.ues.sets().find(attempt.arrived_on);
  // However willing the core is, nobody gets in without having answered a challenge.
  if (set == nullptr || (set == set->ue->temporary && !attempt.answers_challenge)) {
    return fail(client, {Counter::register_unauthenticated, status::forbidden});
  }

  Ue& ue = *set->ue;
  const sip::Message request(client.message.view());
  const Grant grant = best_grant(request, response);
  const bool granted = grant.length > Duration{0};
  const auto contact = sip::NameAddr::parse(grant.contact);
  if (granted && !bind(ue, client, request, response, grant.contact, context_.now + grant.length)) {
    return fail(client, {Counter::limit_registrations, status::unavailable});
  }
  ue.radio = names_radio_access(request).value_or(ue.radio);

  const bool authenticates = set == ue.temporary;
  if (authenticates) {
    context_.count(Counter::register_authentications);
    parts_.ues.establish(ue);
  }
  if (granted) {
    context_.count(Counter::register_accepted);
    ue.newest->expires = std::max(ue.newest->expires, context_.now + grant.length + sa_grace);
    if (authenticates || ue.device_key == 0) parts_.ues.take_over(ue, device_key(context_.token_key, *contact));
  } else {
    unbind(ue, request, response);
  }
  if (ue.bindings == nullptr) {
    // The SAs stay for repeats of this transaction, and for the NOTIFY that reports it.
    ue.newest->expires = context_.now + ue.timers(context_.settings).transaction_timeout();
    UeTable::shorten_sets(ue, ue.newest->expires);
  }

  parts_.proxy.pass_response(client, response, splice);
  parts_.ues.settle(ue);
}

bool Registration::bind(Ue& ue, const ClientTransaction& client, const sip::Message& request,
                        const sip::Message& response, std::string_view contact, Time expires) {
  sip::Writer joined;
  const std::string_view service_route = join_values(joined, response, sip::HeaderId::service_route);
  std::string_view identities = join_values(joined, response, sip::HeaderId::p_associated_uri);
  // A registrar that lists no identities has registered the one it was asked to. Only it may grant a wildcard.
  if (identities.empty() && !is_wildcard(request.to.uri)) {
    identities = (joined << '<' << request.to.uri.text << '>').text().substr(service_route.size());
  }

  StoredFields<Binding::Field> text;
  const decltype(text)::Values values{request.to.uri.text,
                                      contact,
                                      service_route,
                                      identities,
                                      response.value(sip::HeaderId::p_charging_function_addresses),
                                      charging_param(response, "term-ioi")};
  const bool stored = !joined.overflowed() && context_.store(text, values);
  Binding* const binding = stored ? parts_.ues.bind(ue, client.relay.token.binding_key) : nullptr;
  if (binding == nullptr) return false;

  binding->expires = expires;
  binding->next_hop =
      next_hop_for(context_.settings, service_route, context_.settings.next_hops[client.relay.attempt.hop]);
  binding->text = std::move(text);
  return true;
}

// TS 24.229 5.2.5.1. A UE may also remove a contact from its past, or only ask what is registered.
void Registration::unbind(Ue& ue, const sip::Message& request, const sip::Message& response) {
  if (!request.has(sip::HeaderId::contact)) return;
  for (Binding *binding = ue.bindings, *following = nullptr; binding != nullptr; binding = following) {
    following = binding->next;
    const auto contact = sip::NameAddr::parse(binding->text[Binding::Field::contact]);
    if (!covers(*binding, request.to.uri) || granted_time(response, *contact) > Duration{0}) continue;
    context_.count(Counter::register_deregistrations);
    parts_.ues.unbind(ue, *binding);
  }
}

}  // namespace pcscf::control
