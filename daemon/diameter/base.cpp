#include "daemon/diameter/base.hpp"

#include <algorithm>
#include <utility>

namespace pcscf::diameter {

std::string result::describe(uint32_t code) {
  static constexpr std::pair<uint32_t, const char*> names[] = {{2001, "SUCCESS"},
                                                               {3001, "COMMAND_UNSUPPORTED"},
                                                               {3002, "UNABLE_TO_DELIVER"},
                                                               {3003, "REALM_NOT_SERVED"},
                                                               {3004, "TOO_BUSY"},
                                                               {3005, "LOOP_DETECTED"},
                                                               {3006, "REDIRECT_INDICATION"},
                                                               {3007, "APPLICATION_UNSUPPORTED"},
                                                               {3010, "UNKNOWN_PEER"},
                                                               {4003, "ELECTION_LOST"},
                                                               {5001, "AVP_UNSUPPORTED"},
                                                               {5002, "UNKNOWN_SESSION_ID"},
                                                               {5003, "AUTHORIZATION_REJECTED"},
                                                               {5004, "INVALID_AVP_VALUE"},
                                                               {5005, "MISSING_AVP"},
                                                               {5010, "NO_COMMON_APPLICATION"},
                                                               {5012, "UNABLE_TO_COMPLY"},
                                                               {5017, "NO_COMMON_SECURITY"}};
  for (const auto& [known, name] : names) {
    if (known == code) return std::to_string(code) + ' ' + name;
  }
  return std::to_string(code);
}

bool is_identity(std::string_view text) {
  const auto is_plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' || c == '.' ||
           c == '_';
  };
  return !text.empty() && text.size() <= 255 && std::ranges::all_of(text, is_plain);
}

Writer start_peer_request(uint32_t command_code, uint32_t hop_by_hop, uint32_t end_to_end, const Identity& self) {
  Writer request({Header::request, command_code, 0, hop_by_hop, end_to_end});
  request.text(avp::origin_host, self.host).text(avp::origin_realm, self.realm);
  return request;
}

Writer start_answer(const Message& request, const Identity& self, bool is_error) {
  Header header = request.header;
  header.flags = static_cast<uint8_t>((header.flags & Header::proxiable) | (is_error ? Header::error : 0));
  Writer answer(header);
  if (const auto session = request.avps.find(avp::session_id)) answer.text(avp::session_id, session->data);
  answer.text(avp::origin_host, self.host).text(avp::origin_realm, self.realm);
  for (const Avp& member : request.avps) {
    if (member.is(avp::proxy_info)) answer.copy(member);
  }
  return answer;
}

Writer answer_with(const Message& request, const Identity& self, uint32_t result_code) {
  Writer answer = start_answer(request, self, result::is_protocol_error(result_code));
  answer.number(avp::result_code, result_code);
  return answer;
}

void add_capabilities(Writer& message, const IpAddress& local, std::string_view product, Application application) {
  message.address(avp::host_ip_address, local).number(avp::vendor_id, 0).text(avp::product_name, product);
  message.number(avp::supported_vendor_id, application.vendor).number(avp::auth_application_id, application.id);
  message.group(avp::vendor_specific_application_id, [&] {
    message.number(avp::vendor_id, application.vendor).number(avp::auth_application_id, application.id);
  });
}

bool offers(const Avps& capabilities, Application application) {
  constexpr uint32_t relay = 0xffffffff;
  for (const Avp& member : capabilities) {
    std::optional<uint32_t> id;
    if (member.is(avp::auth_application_id) || member.is(avp::acct_application_id)) id = member.number();
    if (member.is(avp::vendor_specific_application_id)) id = Avps(member.data).number(avp::auth_application_id);
    if (id == application.id || id == relay) return true;
  }
  return false;
}

}  // namespace pcscf::diameter
