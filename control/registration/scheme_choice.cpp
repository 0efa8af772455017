// TS 24.229 5.2.2.1 and TS 33.203 P.3. The kind of access is read from the source address, never from the UE's word.
#include <algorithm>

#include "control/registration/admission.hpp"
#include "control/registration/entry.hpp"
#include "control/security/access_info.hpp"

namespace pcscf::control {
namespace {

using sip::HeaderId;

std::optional<Scheme> agreed_scheme(const Application& application) {
  const Context& context = application.parts.context;
  const SecuritySettings& security = context.settings.security;
  const sip::Message& message = application.request.message;
  const bool tls = security.allows(Scheme::tls) && offers_mechanism(message, "tls");
  for (const Scheme scheme : security.schemes) {
    if (scheme == Scheme::tls && tls) return scheme;
    if (scheme != Scheme::ims_aka || !offers_mechanism(message, "ipsec-3gpp")) continue;
    // With no second choice, IMS AKA has the better explanation of what is wrong with the offer.
    if (!tls || choose_offer(context, message, esp_mode_for(application.request))) return scheme;
  }
  return std::nullopt;
}

Refusal refuse_offer(const Application& application) {
  const SecuritySettings& security = application.parts.context.settings.security;
  const sip::Message& message = application.request.message;
  const bool offered = message.has(HeaderId::security_client);
  const bool required = requires_agreement(message);
  if (!security.allows(Scheme::ims_aka) && !security.allows(Scheme::tls)) {
    // TS 33.203 T.6: this is how a UE learns to try again without.
    if (required) return {Counter::register_no_scheme, status::bad_extension, "Unsupported: sec-agree\r\n"};
    return {Counter::register_no_scheme, status::forbidden};
  }
  if (offered && required) return refuse_algorithms(application, EspMode::transport);
  const bool understood = offered || required || message.lists(HeaderId::supported, "sec-agree");
  return refuse_agreement(application, Counter::sec_agree_missing,
                          understood ? status::agreement_required : status::extension_required);
}

}  // namespace

std::string_view finish_identity(const Application& application) {
  const sip::Uri& home = application.request.message.target;
  if (is_roamer(application.parts.context.settings.core, home)) {
    application.identity << ' ';
    for (const char c : home.host) application.identity << sip::to_lower(c);
  }
  return application.identity.text();
}

Refusal refuse_agreement(const Application& application, Counter counter, sip::Status status, EspMode mode) {
  write_security_server(application.scratch, application.parts.context.settings, mode);
  return {counter, status, (application.scratch << "Require: sec-agree\r\n").text()};
}

Refusal refuse_algorithms(const Application& application, EspMode mode) {
  Refusal refusal =
      refuse_agreement(application, Counter::sec_agree_no_common_algorithm, status::agreement_required, mode);
  describe_offers(application.scratch, application.request.message);
  refusal.detail = application.scratch.text().substr(refusal.headers.size());
  return refusal;
}

Verdict admit_register(const Application& application, const SaSet* arrived_on) {
  const SecuritySettings& security = application.parts.context.settings.security;
  const sip::Message& message = application.request.message;
  const Flow& flow = application.request.flow;
  if (auto vias = message.values(HeaderId::via); ++vias != sip::Items::End{}) {
    return Refusal{Counter::register_through_proxy, status::bad_gateway};
  }
  if (arrived_on != nullptr) return admit_with_aka(application, arrived_on);
  if (flow.transport == Transport::tls) {
    if (!security.allows(Scheme::tls)) return Refusal{Counter::register_no_scheme, status::forbidden};
    return admit_with_tls(application);
  }

  if (message.has(HeaderId::security_client) && requires_agreement(message)) {
    const auto scheme = agreed_scheme(application);
    if (!scheme) return refuse_offer(application);
    return scheme == Scheme::tls ? admit_with_tls(application) : admit_with_aka(application, nullptr);
  }

  if (is_cellular(security, flow.remote.address)) {
    const bool giba = security.allows(Scheme::giba) && !message.has(HeaderId::authorization);
    return giba ? admit_by_address(application, Scheme::giba) : refuse_offer(application);
  }
  if (security.allows(Scheme::nass) && find_line(security, flow.remote.address) != nullptr)
    return admit_by_address(application, Scheme::nass);
  return security.allows(Scheme::digest) ? admit_by_address(application, Scheme::digest) : refuse_offer(application);
}

}  // namespace pcscf::control
