// A REGISTER on its way to the home network.
#include <algorithm>

#include "control/proxy/charging.hpp"

#include "control/registration/registration.hpp"
#include "control/routing/route_set.hpp"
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
  const Verdict verdict = admit_register({parts_, tls_challenges_, request, scratch}, arrived_on);
  if (const auto* refusal = std::get_if<Refusal>(&verdict)) return parts_.proxy.refuse(request, *refusal);
  if (const auto* reason = std::get_if<Counter>(&verdict)) return context_.count(*reason);
  const auto& admission = std::get<Admission>(verdict);

  // We choose the home network's entry point, so no Route of the UE's goes on.
  const RouteVerdict route = judge_route(context_.settings, message, {}, false);
  if (route == RouteVerdict::core_only)
    return parts_.proxy.refuse(request, {Counter::core_route_from_ue, status::forbidden});
  if (route == RouteVerdict::foreign) context_.count(Counter::foreign_route);
  sip::Splice splice(message);
  splice.remove(sip::HeaderId::route);
  if (!screen_from_ue(context_, splice, message)) return parts_.proxy.answer(request, status::bad_request);

  Relay relay;
  relay.token =
      FlowToken::sign(context_.token_key, admission.ue_key, make_binding_key(context_.token_key, message.to.uri.text));
  if (!relay.text.set(context_.text_budget, Relay::Field::identity, admission.private_identity)) {
    return parts_.proxy.refuse(request, {Counter::limit_text, status::unavailable});
  }
  relay.attempt = admission.attempt;
  relay.attempt.hop = first_hop_;
  add_headers(splice, message, admission, relay.token);
  parts_.proxy.forward(request, splice, parts_.proxy.target_in_core(context_.settings.next_hops[first_hop_]),
                       std::move(relay));

  if (Ue* const ue = admission.rejects_challenge ? parts_.ues.find(admission.ue_key) : nullptr) {
    parts_.ues.sets().remove(ue->temporary);
    parts_.ues.settle(*ue);
  }
}

void Registration::add_headers(sip::Splice& splice, const sip::Message& request, const Admission& admission,
                               const FlowToken& token) {
  if (!admission.integrity_protected.empty()) add_integrity_protected(splice, request, admission.integrity_protected);
  // The Path must be the same whichever hop a refresh takes.
  const Endpoint local = parts_.proxy.target_in_core(context_.settings.next_hops.front()).sent_by;
  sip::Writer& out = splice.append_headers() << "Path: <sip:" << token << '@' << local << ";lr;ob;term>\r\n";
  if (!request.lists(sip::HeaderId::require, "path")) out << "Require: path\r\n";
  out << "P-Visited-Network-ID: " << context_.visited_network << "\r\n" << admission.headers;
  sip::Writer icid;
  write_request_vector(context_, out, make_icid(context_, icid));
}

}  // namespace pcscf::control
