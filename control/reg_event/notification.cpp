// A NOTIFY in our own subscription.
#include "control/proxy/charging.hpp"
#include "control/reg_event/reg_event.hpp"
#include "control/routing/route_set.hpp"

namespace pcscf::control {
namespace {

constexpr std::chrono::seconds resubscribe_pause{30};
constexpr std::chrono::seconds assumed_subscription_length{3761};  // RFC 3680 4.4

bool is_in_subscription(const Subscription& subscription, const sip::Message& notify) {
  return subscription.state != Subscription::State::none && sip::parse_hex(notify.call_id) == subscription.id &&
         notify.to.tag == notify.call_id && !notify.from.tag.empty() &&
         sip::TokenWithParams(notify.value(sip::HeaderId::event)).token == "reg" &&
         (subscription.state == Subscription::State::asked ||
          notify.from.tag == subscription.text[Subscription::Field::remote_tag]);
}

// The first NOTIFY makes the dialog, and any may move its target.
bool note_dialog(const ProcedureParts& parts, Subscription& subscription, const sip::Message& notify) {
  using Field = Subscription::Field;
  const auto& text = subscription.text;
  const std::string_view contact = contact_uri(notify);
  sip::Writer joined;
  const std::string_view routes = subscription.state == Subscription::State::asked
                                      ? join_values(joined, notify, sip::HeaderId::record_route)
                                      : text[Field::route_set];
  parts.locator.prepare(routes);
  return parts.context.store(
      subscription.text, StoredFields<Field>::Values{text[Field::resource], text[Field::icid], notify.from.tag,
                                                     contact.empty() ? text[Field::remote_target] : contact, routes});
}

void note_state(const Context& context, Subscription& subscription, const sip::TokenWithParams& state) {
  if (sip::same_word(state.token, "terminated")) {
    // RFC 6665 4.1.3: these two reasons invite a new subscription.
    const auto reason = sip::find_param(state.params, "reason");
    subscription = {};
    if (reason && (reason->value == "deactivated" || reason->value == "timeout"))
      subscription.due = context.now + resubscribe_pause;
    return;
  }
  const auto expires = sip::find_param(state.params, "expires");
  if (const auto seconds = expires ? sip::parse_seconds(expires->value) : std::nullopt) {
    const Duration granted = std::chrono::seconds{*seconds};
    // A NOTIFY that only counts down must not put off the refresh.
    const bool counts_down =
        subscription.notified_expiry && abs(context.now + granted - subscription.expires) < std::chrono::seconds{5};
    subscription.notified_expiry = true;
    if (!counts_down) schedule_refresh(context, subscription, granted);
  } else if (subscription.state == Subscription::State::asked) {
    schedule_refresh(
        context, subscription,
        subscription.expires > context.now ? subscription.expires - context.now : assumed_subscription_length);
  }
}

}  // namespace

void handle_own_notify(const ProcedureParts& parts, const Request& request, Ue* ue) {
  Context& context = parts.context;
  const sip::Message& notify = request.message;
  if (ue == nullptr || !is_in_subscription(ue->subscription, notify)) {
    return parts.proxy.refuse(request, {Counter::reg_event_stray_notify, status::does_not_exist});
  }
  Subscription& subscription = ue->subscription;
  if (notify.cseq.number < subscription.remote_cseq)
    return parts.proxy.refuse(request, {Counter::reg_event_stray_notify, status::internal_error});
  if (!note_dialog(parts, subscription, notify)) return parts.proxy.answer(request, status::internal_error);
  subscription.remote_cseq = notify.cseq.number;
  subscription.notifier = request.flow.remote.address;

  sip::Writer headers;
  const std::string_view icid = charging_param(notify, "icid-value");
  write_response_vector(context, headers, notify, icid.empty() ? subscription.text[Subscription::Field::icid] : icid,
                        Charging::between_operators);
  context.count(Counter::reg_event_notifications);
  parts.proxy.answer(request, status::ok, headers.text());

  const sip::TokenWithParams state(notify.value(sip::HeaderId::subscription_state));
  if (const auto info = Reginfo::parse(notify.body()); info && info->version >= subscription.version) {
    subscription.version = info->version;
    apply_reginfo(parts, *ue, *info, sip::same_word(state.token, "terminated"));
  } else if (!notify.body().empty()) {
    context.count(Counter::reg_event_unusable);
  }
  note_state(context, subscription, state);
  parts.ues.settle(*ue);
}

}  // namespace pcscf::control
