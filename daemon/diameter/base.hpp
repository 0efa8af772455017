// The base protocol's codes, and the messages that every application shares (RFC 6733).
#pragma once

#include <string>

#include "daemon/diameter/writer.hpp"

namespace pcscf::diameter {

namespace command {
inline constexpr uint32_t capabilities_exchange = 257;
inline constexpr uint32_t re_auth = 258;
inline constexpr uint32_t aa = 265;
inline constexpr uint32_t abort_session = 274;
inline constexpr uint32_t session_termination = 275;
inline constexpr uint32_t device_watchdog = 280;
inline constexpr uint32_t disconnect_peer = 282;
}  // namespace command

namespace avp {
inline constexpr AvpName host_ip_address{257};
inline constexpr AvpName auth_application_id{258};
inline constexpr AvpName acct_application_id{259};
inline constexpr AvpName vendor_specific_application_id{260};
inline constexpr AvpName session_id{263};
inline constexpr AvpName origin_host{264};
inline constexpr AvpName supported_vendor_id{265};
inline constexpr AvpName vendor_id{266};
inline constexpr AvpName result_code{268};
inline constexpr AvpName product_name{269, 0, false};
inline constexpr AvpName disconnect_cause{273};
inline constexpr AvpName auth_session_state{277};
inline constexpr AvpName failed_avp{279};
inline constexpr AvpName destination_realm{283};
inline constexpr AvpName proxy_info{284};
inline constexpr AvpName destination_host{293};
inline constexpr AvpName termination_cause{295};
inline constexpr AvpName origin_realm{296};
inline constexpr AvpName experimental_result{297};
inline constexpr AvpName experimental_result_code{298};
}  // namespace avp

namespace result {
inline constexpr uint32_t success = 2001;
inline constexpr uint32_t command_unsupported = 3001;
inline constexpr uint32_t unable_to_deliver = 3002;
inline constexpr uint32_t application_unsupported = 3007;
inline constexpr uint32_t invalid_header_bits = 3008;
inline constexpr uint32_t avp_unsupported = 5001;
inline constexpr uint32_t unknown_session_id = 5002;
inline constexpr uint32_t missing_avp = 5005;
inline constexpr uint32_t no_common_application = 5010;
inline constexpr uint32_t invalid_avp_length = 5014;

constexpr bool is_success(uint32_t code) { return code / 1000 == 2; }
/// Of one hop, so that another path may do better (7.1.3).
constexpr bool is_protocol_error(uint32_t code) { return code / 1000 == 3; }
/// "3002 UNABLE_TO_DELIVER", or the number alone.
std::string describe(uint32_t code);
}  // namespace result

/// The Disconnect-Cause that invites a new connection.
inline constexpr uint32_t rebooting = 0;

struct Identity {
  std::string host;
  std::string realm;
};

/// Whether a peer's host or realm is a name that we can keep, show and send back.
bool is_identity(std::string_view text);

struct Application {
  uint32_t id = 0;
  uint32_t vendor = 0;
};

/// A request to the neighbour, with its origin.
Writer start_peer_request(uint32_t command_code, uint32_t hop_by_hop, uint32_t end_to_end, const Identity& self);

/// An answer with all that it takes from its request (6.2), and without a result.
Writer start_answer(const Message& request, const Identity& self, bool is_error = false);
Writer answer_with(const Message& request, const Identity& self, uint32_t result_code);

/// The rest of a CER or CEA. It has no Origin-State-Id: our sessions outlive a restart, and a rising one would tell
/// the peer that they had not (8.16).
void add_capabilities(Writer& message, const IpAddress& local, std::string_view product, Application application);

/// Whether a CER or CEA offers the application, or to relay all.
bool offers(const Avps& capabilities, Application application);

}  // namespace pcscf::diameter
