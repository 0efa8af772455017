#include "control/registration/entry.hpp"

#include "control/emergency/emergency.hpp"
#include "control/proxy/alternative_service.hpp"
#include "control/routing/route_set.hpp"

namespace pcscf::control {
namespace {

// "*.example.org" stands for every name below example.org.
bool is_listed_domain(const std::vector<std::string>& domains, std::string_view host) {
  return std::ranges::any_of(domains, [host](std::string_view domain) {
    if (!domain.starts_with('*')) return sip::same_word(domain, host);
    domain.remove_prefix(1);
    return host.size() > domain.size() && sip::same_word(host.substr(host.size() - domain.size()), domain);
  });
}

bool only_deregisters(const sip::Message& request) {
  for (const std::string_view value : request.values(sip::HeaderId::contact)) {
    const auto contact = sip::NameAddr::parse(value);
    const auto expires = contact ? sip::find_param(contact->params, "expires") : std::nullopt;
    if (sip::parse_seconds(expires ? expires->value : request.value(sip::HeaderId::expires)) != 0) return false;
  }
  return request.has(sip::HeaderId::contact);
}

}  // namespace

Refusal refuse_emergency_registration(const Context& context, const sip::Message& request, sip::Writer& scratch) {
  const Settings& settings = context.settings;
  Refusal refusal{Counter::register_unknown_domain, status::forbidden};
  if (settings.security.allows(Scheme::giba) && request.has(sip::HeaderId::authorization)) {
    refusal = {refusal.counter, status::bad_extension, "Unsupported: sec-agree\r\n"};
  }
  if (!settings.emergency.allow_unregistered) return refusal;
  refusal.headers = (scratch << refusal.headers << "Content-Disposition: render;handling=optional\r\n").text();
  return with_alternative_service(
      context, refusal, {}, {"emergency", settings.emergency.redirect_reason, "anonymous-emergencycall"}, scratch);
}

bool is_roamer(const CoreSettings& core, const sip::Uri& home) {
  return is_listed_domain(core.roaming_domains, home.host) && !is_listed_domain(core.home_domains, home.host);
}

std::optional<Refusal> check_entry(const Context& context, const sip::Message& request, sip::Writer& scratch) {
  const CoreSettings& core = context.settings.core;
  const bool reachable = core.home_domains.empty() || is_listed_domain(core.home_domains, request.target.host) ||
                         is_roamer(core, request.target);
  if (!reachable) {
    if (is_emergency_registration(request)) return refuse_emergency_registration(context, request, scratch);
    return Refusal{Counter::register_unknown_domain, status::forbidden};
  }
  if (context.draining && !is_emergency_registration(request) && !only_deregisters(request)) {
    return Refusal{Counter::register_drained, status::use_proxy};
  }
  return std::nullopt;
}

Target aim_register(const ProcedureParts& parts, sip::Splice& splice, const sip::Message& request, bool emergency) {
  const CoreSettings& core = parts.context.settings.core;
  const bool roamer = is_roamer(core, request.target);
  // An emergency call is anchored by the E-CSCF's own means.
  const std::vector<NextHop>& through = !core.atcf.empty() && !emergency ? core.atcf : core.ibcf;
  sip::Writer route;
  set_route(splice, request, through.empty() ? "" : write_route(route, through.front()));
  if (!through.empty()) return parts.proxy.target_by_routes(route.text(), {}, request.call_id);
  return parts.proxy.target_in_core({roamer ? Itinerary::Kind::home_domain : Itinerary::Kind::entry_points},
                                    &request.target, request.call_id);
}

}  // namespace pcscf::control
