// Our SUBSCRIBE, and its refreshes.
#include "control/proxy/charging.hpp"
#include "control/reg_event/reg_event.hpp"
#include "control/routing/route_set.hpp"
#include "control/routing/topology.hpp"
#include "control/ue/identity.hpp"

namespace pcscf::control {
namespace {

using State = Subscription::State;
using Field = Subscription::Field;

constexpr std::chrono::seconds refresh_margin{600};
// So that a notifier that grants next to nothing cannot keep us busy.
constexpr std::chrono::seconds shortest_refresh{1};

const Binding* first_normal_binding(const Ue& ue, Time now) {
  const Binding* binding = ue.bindings;
  while (binding != nullptr && (binding->emergency || binding->expires <= now)) binding = binding->next;
  return binding;
}

// TS 24.229 5.2.3 steps 1B and 2.
std::string_view initial_routes(const Settings& settings, const Binding& binding, sip::Writer& scratch) {
  if (settings.reg_event.by_service_route) return binding.text[Binding::Field::service_route];
  return settings.core.ibcf.empty() ? "" : write_route(scratch, settings.core.ibcf.front());
}

Target initial_target(const ProcedureParts& parts, const Binding& binding, std::string_view routes) {
  if (!routes.empty() || binding.roamer) return parts.proxy.target_by_routes(routes, binding.registrar, {});
  return parts.proxy.target_in_core({Itinerary::Kind::entry_points}, nullptr,
                                    binding.text[Binding::Field::address_of_record]);
}

bool send_subscribe(const ProcedureParts& parts, Ue& ue, const Binding& binding) {
  Context& context = parts.context;
  const Settings& settings = context.settings;
  Subscription& subscription = ue.subscription;
  const bool initial = subscription.state == State::asked;
  const std::string_view resource = subscription.text[Field::resource];
  const auto notifier = sip::Uri::parse(subscription.text[Field::remote_target]);
  sip::Writer scratch;
  const std::string_view routes =
      initial ? initial_routes(settings, binding, scratch) : subscription.text[Field::route_set];
  const Target target = initial ? initial_target(parts, binding, routes)
                                : parts.proxy.target_in_dialog(routes, notifier, binding.registrar, resource);

  sip::Writer out;
  out << "SUBSCRIBE " << (notifier ? notifier->without_headers() : resource) << " SIP/2.0\r\n";
  if (!routes.empty()) out << "Route: " << routes << "\r\n";
  const sip::Hex id{subscription.id};
  out << "From: <sip:" << settings.name << ">;tag=" << id << "\r\nTo: <" << resource << '>';
  if (!initial) out << ";tag=" << subscription.text[Field::remote_tag];
  const auto seconds =
      static_cast<uint64_t>((binding.expires - context.now + refresh_margin) / std::chrono::seconds{1});
  out << "\r\nCall-ID: " << id << "\r\nCSeq: " << ++subscription.cseq
      << " SUBSCRIBE\r\nContact: <sip:" << FlowToken::sign(context.token_key, ue.key) << '@' << path_endpoint(settings)
      << ">\r\nEvent: reg\r\nAccept: application/reginfo+xml\r\nExpires: " << std::min<uint64_t>(seconds, UINT32_MAX)
      << "\r\nP-Asserted-Identity: ";
  if (const std::string_view hidden = binding.text[Binding::Field::hidden_path]; !hidden.empty()) {
    out << hidden;
  } else {
    write_path(out, settings, FlowToken::sign(context.token_key, ue.key, binding.key));
  }
  write_request_vector(context, out << "\r\n", subscription.text[Field::icid], Charging::between_operators);

  subscription.notified_expiry = false;
  Relay relay{Procedure::reg_event};
  relay.ue = parts.ues.handle_of(ue);
  relay.dialog_fingerprint = subscription.id;
  context.count(Counter::reg_event_subscribes);
  return parts.proxy.send_own(out, {subscription.cseq, sip::Method::subscribe}, target, std::move(relay));
}

// The next REGISTER brings another try.
void give_up_subscription(Context& context, Ue& ue) {
  context.count(Counter::reg_event_failures);
  ue.subscription = {};
}

}  // namespace

void ensure_subscription(const ProcedureParts& parts, Ue& ue) {
  Context& context = parts.context;
  const Binding* const binding = first_normal_binding(ue, context.now);
  if (!context.settings.reg_event.subscribe || ue.subscription.state != State::none || binding == nullptr) return;

  auto identity = default_identity(*binding);
  if (identity && !identity->registered.uri.is_sip())
    identity = first_identity_of_other_scheme(*binding, identity->registered.uri);
  const std::string_view resource =
      identity ? identity->registered.uri.without_headers() : binding->text[Binding::Field::address_of_record];
  sip::Writer icid;
  Subscription& subscription = ue.subscription = {};
  subscription.id = context.random.next();
  subscription.state = State::asked;
  const bool stored = context.store(subscription.text, StoredFields<Field>::Values{resource, make_icid(context, icid)});
  if (!stored || !send_subscribe(parts, ue, *binding)) give_up_subscription(context, ue);
}

void schedule_refresh(const Context& context, Subscription& subscription, Duration granted) {
  subscription.state = State::active;
  subscription.expires = context.now + granted;
  const Duration wait = granted > 2 * refresh_margin ? granted - refresh_margin : granted / 2;
  subscription.due = context.now + std::max<Duration>(wait, shortest_refresh);
}

void handle_subscription_due(const ProcedureParts& parts, Ue& ue) {
  Subscription& subscription = ue.subscription;
  const Binding* const binding = first_normal_binding(ue, parts.context.now);
  if (subscription.state == State::asked) return give_up_subscription(parts.context, ue);
  if (subscription.state == State::active && binding != nullptr) {
    subscription.state = State::running_out;
    subscription.due = std::max(subscription.expires, parts.context.now + shortest_refresh);
    if (!send_subscribe(parts, ue, *binding)) parts.context.count(Counter::reg_event_failures);
    return;
  }
  subscription = {};
  ensure_subscription(parts, ue);
}

void handle_subscribe_outcome(const ProcedureParts& parts, const ClientTransaction& client,
                              const sip::Message* response) {
  Context& context = parts.context;
  Ue* const ue = parts.ues.find(client.relay.ue);
  if (ue == nullptr || ue->subscription.state == State::none || ue->subscription.id != client.relay.dialog_fingerprint)
    return;
  Subscription& subscription = ue->subscription;
  const uint16_t code = response != nullptr ? response->status() : status::request_timeout.code;

  if (code < 300) {
    const auto seconds = sip::parse_seconds(response->value(sip::HeaderId::expires));
    if (subscription.state == State::asked) {
      // RFC 6665 4.1.2.4: timer N.
      subscription.due = context.now + context.settings.timers.wired.transaction_timeout();
      if (seconds) subscription.expires = context.now + std::chrono::seconds{*seconds};
    } else if (seconds && !subscription.notified_expiry) {
      schedule_refresh(context, subscription, std::chrono::seconds{*seconds});
    }
  } else if (subscription.state == State::asked) {
    give_up_subscription(context, *ue);
  } else if (code == status::does_not_exist.code && client.cseq > 1) {
    give_up_subscription(context, *ue);
    ensure_subscription(parts, *ue);
  } else {
    context.count(Counter::reg_event_failures);
  }
  parts.ues.settle(*ue);
}

}  // namespace pcscf::control
