// A REGISTER on its way to the home network.
#include <algorithm>

#include "control/proxy/charging.hpp"
#include "control/registration/admission.hpp"
#include "control/registration/registration.hpp"
#include "control/routing/route_set.hpp"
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
  const auto verdict = admit_register(parts_, request, arrived_on, scratch);
  if (const auto* refusal = std::get_if<Refusal>(&verdict)) return parts_.proxy.refuse(request, *refusal);
  const auto& [credentials, offer, ue_key] = std::get<Admission>(verdict);

  // We choose the home network's entry point, so no Route of the UE's goes on.
  const RouteVerdict route = judge_route(context_.settings, message, {}, false);
  if (route == RouteVerdict::core_only)
    return parts_.proxy.refuse(request, {Counter::core_route_from_ue, status::forbidden});
  if (route == RouteVerdict::foreign) context_.count(Counter::foreign_route);
  sip::Splice splice(message);
  splice.remove(sip::HeaderId::route);
  if (!screen_from_ue(context_, splice, message)) return parts_.proxy.answer(request, status::bad_request);

  Relay relay;
  relay.token = FlowToken::sign(context_.token_key, ue_key, make_binding_key(context_.token_key, message.to.uri.text));
  if (!relay.text.set(context_.text_budget, Relay::Field::identity, credentials.private_identity)) {
    return parts_.proxy.refuse(request, {Counter::limit_text, status::unavailable});
  }
  RegisterAttempt& attempt = relay.attempt;
  attempt.offer = offer;
  attempt.hop = first_hop_;
  const bool on_temporary = arrived_on != nullptr && arrived_on == arrived_on->ue->temporary;
  const bool on_newest = arrived_on != nullptr && arrived_on == arrived_on->ue->newest;
  if (arrived_on != nullptr) attempt.arrived_on = parts_.ues.sets().handle_of(*arrived_on);
  attempt.answers_challenge = on_temporary && credentials.has_response && !credentials.has_auts;

  add_integrity_protected(splice, message, attempt.answers_challenge || on_newest ? "yes" : "no");
  add_headers(splice, message, relay.token);
  parts_.proxy.forward(request, splice, parts_.proxy.target_in_core(context_.settings.next_hops[attempt.hop]),
                       std::move(relay));

  // TS 33.203 7.3.1.
  if (Ue* const ue = credentials.rejects_challenge() && !on_temporary ? parts_.ues.find(ue_key) : nullptr) {
    parts_.ues.sets().remove(ue->temporary);
    parts_.ues.settle(*ue);
  }
}

void Registration::add_headers(sip::Splice& splice, const sip::Message& request, const FlowToken& token) {
  // The Path must be the same whichever hop a refresh takes.
  const Endpoint local = parts_.proxy.target_in_core(context_.settings.next_hops.front()).sent_by;
  sip::Writer& out = splice.append_headers() << "Path: <sip:" << token << '@' << local << ";lr;ob;term>\r\n";
  if (!request.lists(sip::HeaderId::require, "path")) out << "Require: path\r\n";
  out << "P-Visited-Network-ID: " << context_.visited_network << "\r\n";
  sip::Writer icid;
  write_request_vector(context_, out, make_icid(context_, icid));
}

}  // namespace pcscf::control
