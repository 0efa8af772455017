#include "control/registration/admission.hpp"

#include "control/routing/route_set.hpp"

namespace pcscf::control {
namespace {

using sip::HeaderId;

Refusal refuse_agreement(const Context& context, Counter counter, sip::Status status, sip::Writer& scratch) {
  write_security_server(scratch, context.settings.ipsec);
  return {counter, status, (scratch << "Require: sec-agree\r\n").text()};
}

Refusal refuse_mismatch(const Context& context, Counter counter, const SaSet& set, sip::Writer& scratch) {
  write_security_server(scratch, context.settings.ipsec, set.algorithms, set.local_ports);
  return {counter, status::agreement_required, scratch.text()};
}

std::optional<Refusal> check_agreement_asked(const Context& context, const sip::Message& request, bool in_sa,
                                             sip::Writer& scratch) {
  const bool offered = request.has(HeaderId::security_client);
  const bool required =
      request.lists(HeaderId::require, "sec-agree") || request.lists(HeaderId::proxy_require, "sec-agree");
  if (offered && (required || in_sa)) return std::nullopt;
  const bool understood = offered || required || in_sa || request.lists(HeaderId::supported, "sec-agree");
  return refuse_agreement(context, Counter::sec_agree_missing,
                          understood ? status::agreement_required : status::extension_required, scratch);
}

// The SA says who sent the request. The request must not claim otherwise.
std::optional<Refusal> check_against_sa(const Context& context, const Request& request, const SaSet& set,
                                        const Credentials& credentials, const std::optional<Offer>& offer,
                                        sip::Writer& scratch) {
  const sip::Message& message = request.message;
  if (credentials.private_identity != set.ue->private_identity.view()) {
    return Refusal{Counter::register_foreign_identity, status::forbidden};
  }
  if (const auto sent_by = message.via.sent_by.address(); sent_by && *sent_by != set.ue->address) {
    return Refusal{Counter::register_wrong_via, status::forbidden};
  }
  if (&set != set.ue->temporary) return check_security_verify(context, message, set, scratch);

  // Both lists crossed the network in clear, and this is where a change to either comes to light.
  if (!verifies(context, message, set.algorithms, set.local_ports)) {
    return refuse_mismatch(context, Counter::sec_agree_verify_mismatch, set, scratch);
  }
  if (!offer || offer->fingerprint != set.offer_fingerprint) {
    return refuse_mismatch(context, Counter::sec_agree_client_mismatch, set, scratch);
  }
  return std::nullopt;
}

std::optional<Refusal> check_room(const ProcedureParts& parts, const Request& request, const Admission& admission) {
  if (parts.ues.sets().is_port_taken(request.flow.remote.address, admission.offer.ports, admission.ue_key)) {
    return Refusal{Counter::sa_port_in_use, status::forbidden};
  }
  // A UE that is established replaces its own sets.
  const Ue* const ue = parts.ues.find(admission.ue_key);
  const bool is_new = ue == nullptr || ue->newest == nullptr;
  if (is_new && parts.ues.count_sets(admission.credentials.private_identity) >=
                    parts.context.settings.ipsec.max_sets_per_identity) {
    return Refusal{Counter::sa_too_many_sets, status::forbidden};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Refusal> check_security_verify(const Context& context, const sip::Message& request, const SaSet& set,
                                             sip::Writer& scratch) {
  if (!request.has(HeaderId::security_verify)) return std::nullopt;
  for (const SaSet* own : {set.ue->newest, set.ue->previous}) {
    if (own != nullptr && verifies(context, request, own->algorithms, own->local_ports)) return std::nullopt;
  }
  return refuse_mismatch(context, Counter::sec_agree_verify_mismatch, set, scratch);
}

std::variant<Admission, Refusal> admit_register(const ProcedureParts& parts, const Request& request,
                                                const SaSet* arrived_on, sip::Writer& scratch) {
  const Context& context = parts.context;
  const sip::Message& message = request.message;
  if (auto vias = message.values(HeaderId::via); ++vias != sip::Items::End{}) {
    return Refusal{Counter::register_through_proxy, status::bad_gateway};
  }
  if (auto refusal = check_agreement_asked(context, message, arrived_on != nullptr, scratch)) return *refusal;

  const auto credentials = Credentials::read(message);
  if (!credentials) return Refusal{Counter::register_bad_authorization, status::bad_request};
  const auto offer = choose_offer(context, message);
  if (arrived_on != nullptr) {
    if (auto refusal = check_against_sa(context, request, *arrived_on, *credentials, offer, scratch)) return *refusal;
  }
  if (!offer) {
    Refusal refusal =
        refuse_agreement(context, Counter::sec_agree_no_common_algorithm, status::agreement_required, scratch);
    describe_offers(scratch, message);
    refusal.detail = scratch.text().substr(refusal.headers.size());
    return refusal;
  }

  const uint64_t ue_key = arrived_on != nullptr ? arrived_on->ue->key
                                                : make_ue_key(context.token_key, request.flow.remote.address,
                                                              credentials->private_identity);
  const Admission admission{*credentials, *offer, ue_key};
  if (arrived_on == nullptr || arrived_on != arrived_on->ue->temporary) {
    if (auto refusal = check_room(parts, request, admission)) return *refusal;
  }
  return admission;
}

}  // namespace pcscf::control
