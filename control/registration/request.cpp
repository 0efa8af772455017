// A REGISTER on its way to the home network.
#include <algorithm>

#include "control/emergency/emergency.hpp"
#include "control/proxy/charging.hpp"
#include "control/registration/entry.hpp"

#include "control/observation/noting.hpp"
#include "control/policy/policy.hpp"
#include "control/registration/registration.hpp"
#include "control/routing/route_set.hpp"
#include "control/security/access_info.hpp"
#include "control/security/authorization.hpp"
#include "control/security/screening.hpp"

namespace pcscf::control {

std::optional<bool> names_radio_access(const sip::MessageIndex& message) {
  const std::string_view access = message.value(sip::HeaderId::p_access_network_info);
  if (access.empty()) return std::nullopt;
  return std::ranges::any_of(
      std::array<std::string_view, 3>{"3GPP", "IEEE-802.11", "DVB-RCS2"},
      [access](std::string_view kind) { return sip::same_word(access.substr(0, kind.size()), kind); });
}

void Registration::handle_request(const Request& request, SaSet* arrived_on) {
  const sip::Message& message = request.message;
  sip::Writer scratch;
  if (const auto refusal = check_entry(context_, message, scratch)) {
    if (arrived_on == nullptr && context_.policy->identities.take(request)) return;
    return parts_.proxy.refuse(request, *refusal);
  }
  sip::Writer identity;
  const Verdict verdict = admit_register({parts_, tls_challenges_, request, scratch, identity}, arrived_on);
  if (const auto* refusal = std::get_if<Refusal>(&verdict)) return parts_.proxy.refuse(request, *refusal);
  if (const auto* reason = std::get_if<Counter>(&verdict))
    return drop(context_, parts_.ues, request.flow, message, *reason);
  const auto& admission = std::get<Admission>(verdict);

  // We choose the home network's entry point, so no Route of the UE's goes on.
  const RouteVerdict route = judge_route(context_.settings, message, {}, false);
  if (route == RouteVerdict::core_only)
    return parts_.proxy.refuse(request, {Counter::core_route_from_ue, status::forbidden});
  if (route == RouteVerdict::foreign) context_.count(Counter::foreign_route);
  sip::Splice splice(message);

  if (!screen_from_ue(context_, splice, message, false)) return parts_.proxy.answer(request, status::bad_request);

  const bool emergency = is_emergency_registration(message);
  Relay relay{Procedure::registration};
  relay.token = FlowToken::sign(context_.token_key, admission.ue_key,
                                make_binding_key(context_.token_key, message.to.uri.text, emergency));
  if (!relay.text.set(context_.text_budget, Relay::Field::identity, admission.private_identity)) {
    return parts_.proxy.refuse(request, {Counter::limit_text, status::unavailable});
  }
  relay.attempt = admission.attempt;
  relay.attempt.emergency = relay.priority = emergency;
  add_headers(splice, request, admission, relay);
  note_register(context_, request, admission);
  parts_.proxy.forward(request, splice, aim_register(parts_, splice, message, emergency), std::move(relay));

  if (Ue* const ue = admission.rejects_challenge ? parts_.ues.find(admission.ue_key) : nullptr) {
    parts_.ues.sets().remove(ue->temporary);
    parts_.ues.settle(*ue);
  }
}

void Registration::add_headers(sip::Splice& splice, const Request& request, const Admission& admission,
                               const Relay& relay) {
  const Settings& settings = context_.settings;
  if (!admission.integrity_protected.empty())
    add_integrity_protected(splice, request.message, admission.integrity_protected);
  sip::Writer& out = splice.append_headers();
  write_path(out << "Path: ", settings, relay.token);
  out << "\r\nP-Visited-Network-ID: " << context_.visited_network << "\r\n";
  if (!request.message.lists(sip::HeaderId::require, "path")) out << "Require: path\r\n";
  if (admission.needs_access_info || settings.security.provide_access_info)
    write_access_info(out, settings.security, request.flow.remote.address);
  if (relay.attempt.emergency) write_emergency_priority(out, settings.emergency);
  sip::Writer icid;
  write_request_vector(context_, out, make_icid(context_, icid), Charging::between_operators);
}

}  // namespace pcscf::control
