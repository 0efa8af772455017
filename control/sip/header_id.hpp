// The headers that the P-CSCF reads, changes or removes.
#pragma once

#include <cstdint>
#include <string_view>

// X(id, name, compact name or 0)
#define PCSCF_SIP_HEADERS(X)                                           \
  X(attestation_info, "Attestation-Info", 0)                           \
  X(authorization, "Authorization", 0)                                 \
  X(call_id, "Call-ID", 'i')                                           \
  X(contact, "Contact", 'm')                                           \
  X(content_disposition, "Content-Disposition", 0)                     \
  X(content_encoding, "Content-Encoding", 'e')                         \
  X(content_length, "Content-Length", 'l')                             \
  X(content_type, "Content-Type", 'c')                                 \
  X(cseq, "CSeq", 0)                                                   \
  X(event, "Event", 'o')                                               \
  X(expires, "Expires", 0)                                             \
  X(feature_caps, "Feature-Caps", 0)                                   \
  X(from, "From", 'f')                                                 \
  X(geolocation, "Geolocation", 0)                                     \
  X(max_forwards, "Max-Forwards", 0)                                   \
  X(min_se, "Min-SE", 0)                                               \
  X(origination_id, "Origination-Id", 0)                               \
  X(p_access_network_info, "P-Access-Network-Info", 0)                 \
  X(p_asserted_identity, "P-Asserted-Identity", 0)                     \
  X(p_asserted_service, "P-Asserted-Service", 0)                       \
  X(p_associated_uri, "P-Associated-URI", 0)                           \
  X(p_called_party_id, "P-Called-Party-ID", 0)                         \
  X(p_charge_info, "P-Charge-Info", 0)                                 \
  X(p_charging_function_addresses, "P-Charging-Function-Addresses", 0) \
  X(p_charging_vector, "P-Charging-Vector", 0)                         \
  X(p_early_media, "P-Early-Media", 0)                                 \
  X(p_media_authorization, "P-Media-Authorization", 0)                 \
  X(p_preferred_identity, "P-Preferred-Identity", 0)                   \
  X(p_private_network_indication, "P-Private-Network-Indication", 0)   \
  X(p_profile_key, "P-Profile-Key", 0)                                 \
  X(p_served_user, "P-Served-User", 0)                                 \
  X(p_user_database, "P-User-Database", 0)                             \
  X(p_visited_network_id, "P-Visited-Network-ID", 0)                   \
  X(path, "Path", 0)                                                   \
  X(privacy, "Privacy", 0)                                             \
  X(proxy_authenticate, "Proxy-Authenticate", 0)                       \
  X(proxy_authorization, "Proxy-Authorization", 0)                     \
  X(proxy_require, "Proxy-Require", 0)                                 \
  X(reason, "Reason", 0)                                               \
  X(record_route, "Record-Route", 0)                                   \
  X(refer_sub, "Refer-Sub", 0)                                         \
  X(remote_party_id, "Remote-Party-ID", 0)                             \
  X(require, "Require", 0)                                             \
  X(resource_priority, "Resource-Priority", 0)                         \
  X(restoration_info, "Restoration-Info", 0)                           \
  X(route, "Route", 0)                                                 \
  X(security_client, "Security-Client", 0)                             \
  X(security_server, "Security-Server", 0)                             \
  X(security_verify, "Security-Verify", 0)                             \
  X(service_route, "Service-Route", 0)                                 \
  X(session_expires, "Session-Expires", 'x')                           \
  X(subscription_state, "Subscription-State", 0)                       \
  X(supported, "Supported", 'k')                                       \
  X(timestamp, "Timestamp", 0)                                         \
  X(to, "To", 't')                                                     \
  X(via, "Via", 'v')                                                   \
  X(www_authenticate, "WWW-Authenticate", 0)

namespace pcscf::sip {

#define PCSCF_SIP_HEADER_ID(id, name, compact) id,
enum class HeaderId : uint8_t { other, PCSCF_SIP_HEADERS(PCSCF_SIP_HEADER_ID) count };
#undef PCSCF_SIP_HEADER_ID

/// By its full or compact name, in any case.
HeaderId header_named(std::string_view name);
std::string_view name(HeaderId id);

}  // namespace pcscf::sip
