// TS 24.229 5.2.10.2 to 5.2.10.5: an initial request for an emergency service.
#include "control/emergency/emergency.hpp"
#include "control/proxy/via.hpp"
#include "control/routing/route_set.hpp"
#include "control/session/origination.hpp"

namespace pcscf::control {

void Origination::forward_emergency(std::string_view urn) {
  const EmergencySettings& settings = context_.settings.emergency;
  auto originator = Originator::of(context_, ue_, message_, Registered::for_emergency);
  if (!originator) originator = Originator::of(context_, ue_, message_, Registered::normally);
  if (!originator && !settings.allow_unregistered) return refuse(Counter::unregistered_source, status::forbidden);

  const Binding* const binding = originator ? originator->served.binding : nullptr;
  const bool on_normal_registration = binding != nullptr && !binding->emergency;
  const auto redirect = [&](Counter reason) {
    const FlowToken registration{ue_.key, binding != nullptr ? binding->key : 0};
    parts_.proxy.refuse(request_, redirect_emergency(context_, reason, registration, urn, scratch_));
  };
  if (settings.next_hops.empty() || must_call_elsewhere(settings, message_))
    return redirect(Counter::emergency_not_served);
  if (on_normal_registration && settings.require_emergency_registration)
    return redirect(Counter::emergency_needs_registration);

  context_.count(Counter::emergency_requests);
  relay_.priority = true;
  relay_.emergency = {true, on_normal_registration, message_.target.scheme != sip::Scheme::urn};
  if (ue_.is_anonymous()) {
    // It stays until the last repeat of this request has been answered.
    ue_.protection_expires() = context_.now + context_.settings.timers.air.transaction_timeout();
    relay_.emergency.behind_nat = is_behind_nat(message_.via, request_.flow);
  }
  if (!sip::same_word(urn, message_.request_uri())) splice_.replace(message_.request_uri()) << urn;
  write_emergency_priority(splice_.append_headers(), settings);
  if (originator) {
    originator->complete_for_emergency();
  } else {
    // It proves nothing, and is passed on as no more than a wish.
    sip::copy_headers(splice_.append_headers(), message_, sip::HeaderId::p_preferred_identity);
  }

  // Whatever Route the UE gave is dropped unread: no mistake in it may stop this call.
  const std::string_view service_route = binding != nullptr ? binding->text[Binding::Field::service_route] : "";
  if (settings.through_scscf && binding != nullptr && !service_route.empty() && !binding->roamer) {
    write_route(scratch_ << service_route << ", ", settings.next_hops.front());
    set_route(splice_, message_, scratch_.text());
    const Target target = parts_.proxy.target_by_routes(service_route, binding->registrar, message_.call_id);
    return send_initial(target, &*originator, Charging::between_operators);
  }
  const Target target = parts_.proxy.target_in_core({Itinerary::Kind::emergency}, nullptr, message_.call_id);
  set_route(splice_, message_, write_route(scratch_, settings.next_hops[target.itinerary.hop]));
  send_initial(target, originator ? &*originator : nullptr, Charging::local);
}

}  // namespace pcscf::control
