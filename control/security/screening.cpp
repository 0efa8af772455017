#include "control/security/screening.hpp"

#include "control/security/authorization.hpp"

namespace pcscf::control {
namespace {

using sip::HeaderId;

constexpr HeaderId set_only_by_network[] = {
    HeaderId::attestation_info,

    HeaderId::origination_id,

    HeaderId::p_asserted_service,
    HeaderId::p_associated_uri,
    HeaderId::p_called_party_id,
    HeaderId::p_charge_info,
    HeaderId::p_charging_function_addresses,
    HeaderId::p_charging_vector,
    HeaderId::p_media_authorization,

    HeaderId::p_profile_key,
    HeaderId::p_served_user,
    HeaderId::p_user_database,
    HeaderId::p_visited_network_id,
    HeaderId::path,
    HeaderId::remote_party_id,
    HeaderId::restoration_info,
    HeaderId::service_route,
};

constexpr HeaderId meant_for_us[] = {HeaderId::p_preferred_identity, HeaderId::security_client,
                                     HeaderId::security_server, HeaderId::security_verify};

constexpr HeaderId hidden_from_ue[] = {
    HeaderId::p_access_network_info, HeaderId::p_charging_function_addresses,
    HeaderId::p_charging_vector,     HeaderId::p_media_authorization,
    HeaderId::p_profile_key,         HeaderId::p_served_user,
    HeaderId::p_user_database,       HeaderId::restoration_info,
    HeaderId::security_server,
};

bool remove_location_sources(sip::Splice& splice, const sip::MessageIndex& message) {
  const auto is_source = [](std::string_view item) { return sip::mentions(item, "loc-src"); };
  bool removed = false;
  for (const sip::Header header : message.headers(HeaderId::geolocation)) {
    for (const std::string_view value : sip::Items(header.value, ',')) {
      if (splice.remove_items(value, ';', is_source) == sip::Splice::ItemsRemoved::none) continue;
      removed = true;
      if (is_source(*sip::Items(value, ';'))) splice.remove(header.line);
    }
  }
  return removed;
}

bool remove_unless_privileged(const SecuritySettings& security, sip::Splice& splice, bool privileged) {
  bool removed = false;
  if (!privileged) removed |= splice.remove(HeaderId::p_asserted_identity);
  if (!privileged) removed |= splice.remove(HeaderId::feature_caps);
  const auto is_foreign_network = [&](std::string_view value) {
    const auto is_named = [value](const std::string& domain) {
      return sip::same_word(domain, sip::TokenWithParams(value).token);
    };
    return !privileged || std::ranges::none_of(security.private_networks, is_named);
  };
  return splice.remove_values(HeaderId::p_private_network_indication, is_foreign_network) || removed;
}

// RFC 5009 8: "supported" only says that the UE understands the header. Any other value opens or closes a gate.
bool undo_early_media(EarlyMedia policy, sip::Splice& splice) {
  const auto authorises = [](std::string_view value) { return !sip::same_word(value, "supported"); };
  if (policy == EarlyMedia::allow || !splice.remove_values(HeaderId::p_early_media, authorises)) return false;
  if (policy == EarlyMedia::inactive) splice.append_headers() << "P-Early-Media: inactive\r\n";
  return true;
}
bool asks_for_identity_privacy(const sip::MessageIndex& message) {
  for (const std::string_view value : message.values(HeaderId::privacy)) {
    for (const std::string_view item : sip::Items(value, ';')) {
      if (sip::same_word(item, "id")) return true;
    }
  }
  return false;
}

}  // namespace

bool screen_from_ue(Context& context, sip::Splice& splice, const sip::MessageIndex& message, bool privileged) {
  const Scrubbed integrity = remove_integrity_protected(splice, message);
  if (integrity != Scrubbed::clean) context.count(Counter::integrity_protected_forged);
  if (integrity == Scrubbed::unsafe) return false;

  bool claimed = remove_location_sources(splice, message);
  for (const HeaderId id : set_only_by_network) claimed |= message.has(id) && splice.remove(id);
  claimed |= remove_unless_privileged(context.settings.security, splice, privileged);
  claimed |= splice.remove_values(HeaderId::resource_priority,
                                  [](std::string_view value) { return sip::mentions(value, "esnet"); });
  // A UE is the first hop, so it has no route to record.
  if (message.is_request()) claimed |= splice.remove(HeaderId::record_route);
  claimed |= splice.remove_values(HeaderId::p_access_network_info,
                                  [](std::string_view value) { return sip::mentions(value, "network-provided"); });
  if (claimed) context.count(Counter::core_header_from_ue);
  if (!privileged && undo_early_media(context.settings.media.early_media, splice))
    context.count(Counter::early_media_refused);

  for (const HeaderId id : meant_for_us) splice.remove(id);
  for (const HeaderId id : {HeaderId::require, HeaderId::proxy_require}) {
    splice.remove_values(id, [](std::string_view option) { return sip::same_word(option, "sec-agree"); });
  }
  return true;
}

bool screen_towards_ue(Context& context, sip::Splice& splice, const sip::MessageIndex& message) {
  if (remove_session_keys(splice, message) == Scrubbed::unsafe) {
    context.count(Counter::key_leak_prevented);
    return false;
  }
  for (const HeaderId id : hidden_from_ue) {
    if (message.has(id)) splice.remove(id);
  }
  if (asks_for_identity_privacy(message)) splice.remove(HeaderId::p_asserted_identity);
  return true;
}

}  // namespace pcscf::control
