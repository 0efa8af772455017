// What goes before everything else. A claim to an emergency costs nothing to make, so its priority is rationed; beyond
// the ration the message is treated as any other.
#include "control/emergency/emergency.hpp"
#include "control/overload/gate.hpp"
#include "control/routing/route_set.hpp"

namespace pcscf::control {

bool Gate::grant_emergency(const Incoming& arrival) {
  constexpr uint8_t for_emergencies = 1;
  const bool from_core = arrival.flow.side == Side::core;
  Allowance* own = nullptr;
  if (!from_core)
    own = arrival.ue != nullptr ? &arrival.ue->emergency_allowance
                                : &sources_.of(arrival.flow.remote.address, for_emergencies);
  // Forged addresses cannot use up what is meant for those who have authenticated.
  Allowance& all = from_core || arrival.ue != nullptr ? known_emergencies_ : strangers_emergencies_;
  const bool granted = (own == nullptr || own->take(settings_.source_emergency_per_second, context_.now)) &&
                       all.take(settings_.emergency_per_second, context_.now);
  context_.count(granted ? Counter::overload_emergencies : Counter::limit_emergency_priority);
  return granted;
}

bool Gate::is_in_emergency(const Incoming& arrival, const sip::Message& message) const {
  if (!message.is_request()) {
    const ClientTransaction* const client = parts_.proxy.clients().match(message);
    return client != nullptr && client->relay.priority;
  }
  if (arrival.flow.side == Side::core) {
    const auto token = token_in(message.first_value(sip::HeaderId::route));
    const Ue* const ue = token ? parts_.ues.find(token->ue_key) : nullptr;
    return ue != nullptr && SessionTable::has_emergency_call(*ue);
  }
  if (message.method() == sip::Method::register_) return is_emergency_registration(message);
  return arrival.ue != nullptr && SessionTable::has_emergency_call(*arrival.ue);
}

// RFC 7090 4.2.
bool Gate::is_callback(const sip::Message& request) {
  for (const sip::Header header : request.headers(sip::HeaderId::other)) {
    if (sip::same_word(header.value, "psap-callback"))
      return sip::same_word(sip::trim(header.line.substr(0, header.line.find(':'))), "Priority");
  }
  return false;
}

}  // namespace pcscf::control
