#include "daemon/rx/requests.hpp"

#include "daemon/rx/dictionary.hpp"
#include "daemon/rx/session_name.hpp"

namespace pcscf::rx {
namespace {

using diameter::Writer;
using policy::Purpose;

// 5.4.1. List 1: Rel8, Rel9, ProvAFsignalFlow, Rel10 and RAN-NAS-Cause. List 2: PCSCF-Restoration-Enhancement.
constexpr uint32_t feature_lists[] = {0x217, 0x1};

void add_text(Writer& out, diameter::AvpName name, std::string_view text) {
  if (!text.empty()) out.text(name, text);
}

void add_number(Writer& out, diameter::AvpName name, std::optional<uint32_t> value) {
  if (value) out.number(name, *value);
}

void add_flow(Writer& out, const policy::SubComponent& flow) {
  constexpr uint32_t sip = 1;
  out.number(avp::flow_number, flow.number);
  for (const std::string& filter : flow.filters) out.text(avp::flow_description, filter);
  if (flow.status) out.number(avp::flow_status, static_cast<uint32_t>(*flow.status));
  out.number(avp::flow_usage, static_cast<uint32_t>(flow.usage));
  if (flow.usage == policy::FlowUsage::signalling && !flow.filters.empty())
    out.number(avp::af_signalling_protocol, sip);
}

void add_component(Writer& out, const policy::Component& component, bool with_codecs) {
  out.number(avp::media_component_number, component.number);
  for (const auto& flow : component.flows) out.group(avp::media_sub_component, [&] { add_flow(out, flow); });
  out.number(avp::media_type, static_cast<uint32_t>(component.type));
  add_number(out, avp::max_requested_bandwidth_ul, component.uplink_bps);
  add_number(out, avp::max_requested_bandwidth_dl, component.downlink_bps);
  out.number(avp::flow_status, static_cast<uint32_t>(component.status));
  add_number(out, avp::rs_bandwidth, component.rs_bps);
  add_number(out, avp::rr_bandwidth, component.rr_bps);
  if (!with_codecs) return;
  for (const std::string& codec : component.codecs) out.text(avp::codec_data, codec);
}

// These hold for the whole session, and only its first request may carry them (5.3.13, 5.4.1).
void add_session_terms(Writer& out, Purpose purpose) {
  if (purpose == Purpose::call) out.number(avp::specific_action, action::charging_correlation);
  if (purpose == Purpose::call || purpose == Purpose::signalling) {
    for (const uint32_t event : {action::loss_of_bearer, action::recovery_of_bearer, action::release_of_bearer})
      out.number(avp::specific_action, event);
  }
  if (purpose == Purpose::call) out.number(avp::specific_action, action::failed_allocation);
  for (uint32_t list = 0; list < std::size(feature_lists); ++list) {
    out.group(avp::supported_features, [&] {
      out.number(avp::vendor_id, tgpp).number(avp::feature_list_id, list + 1);
      out.number(avp::feature_list, feature_lists[list]);
    });
  }
}

void add_subscription(Writer& out, uint32_t type, std::string_view data) {
  if (data.empty()) return;
  out.group(avp::subscription_id,
            [&] { out.number(avp::subscription_id_type, type).text(avp::subscription_id_data, data); });
}

// Open5GS looks for the address in every AAR, and takes no prefix but a whole address.
void add_user(Writer& out, const policy::Request& request, const Settings& settings) {
  const std::string_view identity = request.public_identity;
  if (identity.starts_with("sip")) add_subscription(out, subscription::sip_uri, identity);
  if (identity.starts_with("tel:+"))
    add_subscription(out, subscription::e164, identity.substr(5, identity.find(';') - 5));
  add_subscription(out, subscription::imsi, request.imsi);
  if (request.ue_address == IpAddress{}) return;
  const auto bytes = request.ue_address.bytes();
  const std::string address(bytes.begin(), bytes.end());
  if (request.ue_address.is_v4()) {
    out.text(avp::framed_ip_address, address);
    add_text(out, avp::ip_domain_id, settings.ip_domain);
  } else {
    out.text(avp::framed_ipv6_prefix, std::string("\0\x80", 2) + address);
  }
}

void add_service(Writer& out, const policy::Request& request, const Settings& settings, bool with_codecs) {
  constexpr uint32_t preliminary = 1, several_dialogues = 1, epc_identities = 1;
  add_text(out, avp::af_application_identifier, request.application);
  for (const auto& component : request.components)
    out.group(avp::media_component_description, [&] { add_component(out, component, with_codecs); });
  if (request.purpose == Purpose::call) out.number(avp::service_info_status, request.preliminary ? preliminary : 0);
  add_text(out, avp::af_charging_identifier, request.icid);
  if (request.forked) out.number(avp::sip_forking_indication, several_dialogues);
  add_text(out, avp::service_urn, request.service_urn);
  if (request.priority) out.number(avp::reservation_priority, *request.priority);
  if (request.priority && request.service_urn.empty()) add_text(out, avp::mps_identifier, settings.mps_identifier);
  if (request.purpose == Purpose::identities) out.number(avp::af_requested_data, epc_identities);
}

Writer start_request(const policy::Request& request, const Envelope& envelope, const Settings& settings) {
  using diameter::Header;
  const auto flags =
      static_cast<uint8_t>(Header::request | Header::proxiable | (envelope.retransmitted ? Header::retransmitted : 0));
  const Reference session = Reference::read(request.reference);
  Writer out({flags, command_of(request), application.id, envelope.hop_by_hop, envelope.end_to_end});
  out.text(avp::session_id, session_id_text(opener_of(request, settings), request.id));
  out.number(avp::auth_application_id, application.id);
  out.text(avp::origin_host, settings.origin_host).text(avp::origin_realm, settings.origin_realm);
  out.text(avp::destination_realm, session.server_realm.empty() ? settings.realm : session.server_realm);
  if (envelope.to_own_server) add_text(out, avp::destination_host, session.server_host);
  return out;
}

std::string finish_request(Writer out, const policy::Request& request, const Settings& settings, bool with_codecs) {
  constexpr uint32_t logout = 1, administrative = 4, no_state_maintained = 1;
  if (request.action == policy::Action::close)
    return out.number(avp::termination_cause, request.aborted ? administrative : logout).finish();
  const bool opens = request.action == policy::Action::open;
  add_service(out, request, settings, with_codecs);
  if (opens) add_session_terms(out, request.purpose);
  add_user(out, request, settings);
  if (request.purpose != Purpose::restoration)
    return out.number(avp::rx_request_type, opens ? request_type::initial : request_type::update).finish();
  add_text(out, avp::called_station_id, settings.apn);
  out.number(avp::auth_session_state, no_state_maintained);
  return out.number(avp::rx_request_type, request_type::restoration).finish();
}

}  // namespace

uint32_t command_of(const policy::Request& request) {
  return request.action == policy::Action::close ? diameter::command::session_termination : diameter::command::aa;
}

std::string_view opener_of(const policy::Request& request, const Settings& settings) {
  const std::string_view opener = Reference::read(request.reference).opener;
  return opener.empty() ? settings.origin_host : opener;
}

std::string encode(const policy::Request& request, const Envelope& envelope, const Settings& settings) {
  for (const bool with_codecs : {true, false}) {
    std::string message = finish_request(start_request(request, envelope, settings), request, settings, with_codecs);
    if (message.size() <= max_request_size) return message;
  }
  return {};
}

}  // namespace pcscf::rx
