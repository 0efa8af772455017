#include "daemon/rx/answers.hpp"

#include <algorithm>

#include "daemon/rx/access_news.hpp"
#include "daemon/rx/dictionary.hpp"
#include "daemon/rx/requests.hpp"
#include "daemon/rx/session_name.hpp"

namespace pcscf::rx {
namespace {

using diameter::Avps;
using policy::Outcome;

// 5.5.
std::string describe_experimental(uint32_t code) {
  static constexpr std::pair<uint32_t, const char*> names[] = {{4261, "REQUESTED_SERVICE_TEMPORARILY_NOT_AUTHORIZED"},
                                                               {5061, "INVALID_SERVICE_INFORMATION"},
                                                               {5062, "FILTER_RESTRICTIONS"},
                                                               {5063, "REQUESTED_SERVICE_NOT_AUTHORIZED"},
                                                               {5064, "DUPLICATED_AF_SESSION"},
                                                               {5065, "IP-CAN_SESSION_NOT_AVAILABLE"},
                                                               {5066, "UNAUTHORIZED_NON_EMERGENCY_SESSION"},
                                                               {5068, "TEMPORARY_NETWORK_FAILURE"}};
  for (const auto& [known, name] : names) {
    if (known == code) return std::to_string(code) + ' ' + name;
  }
  return std::to_string(code);
}

std::optional<uint32_t> lesser_direction(const Avps& members) {
  const auto up = members.number(avp::max_requested_bandwidth_ul);
  const auto down = members.number(avp::max_requested_bandwidth_dl);
  if (up && down) return std::min(*up, *down);
  return up ? up : down;
}

// 5.3.24: it is given for the session, or else for components.
std::optional<uint32_t> acceptable_bandwidth(const Avps& info) {
  std::optional<uint32_t> total = lesser_direction(info);
  if (total) return total;
  for (const diameter::Avp& member : info) {
    if (!member.is(avp::media_component_description)) continue;
    if (const auto part = lesser_direction(Avps(member.data)))
      total = static_cast<uint32_t>(std::min<uint64_t>(uint64_t{total.value_or(0)} + *part, UINT32_MAX));
  }
  return total;
}

Outcome outcome_of(uint32_t code) {
  if (diameter::result::is_success(code)) return Outcome::granted;
  if (diameter::result::is_protocol_error(code)) return Outcome::unreachable;
  return code == diameter::result::unknown_session_id ? Outcome::unknown_session : Outcome::refused;
}

}  // namespace

policy::Answer read_answer(const diameter::Message& message, const policy::Request& request, const Settings& settings) {
  const Avps& avps = message.avps;
  const auto plain = avps.number(avp::result_code);
  const auto code = plain ? plain : avps.group(avp::experimental_result).number(avp::experimental_result_code);
  const auto session = avps.find(avp::session_id);
  // An agent's error need not name the session (RFC 6733 7.2).
  const bool is_ours =
      session ? read_session_id(session->data) == request.id : code && diameter::result::is_protocol_error(*code);
  if (!code || !is_ours || message.header.command != command_of(request) || !avps.damage().empty())
    return {.id = request.id, .outcome = Outcome::unanswered, .reason = "the answer is malformed"};

  policy::Answer answer{.id = request.id, .outcome = outcome_of(*code), .news = read_news(avps)};
  if (answer.outcome == Outcome::granted) {
    answer.reference =
        Reference{opener_of(request, settings), avps.text(avp::origin_host), avps.text(avp::origin_realm)}.to_string();
    return answer;
  }
  answer.reason = plain ? diameter::result::describe(*code) : describe_experimental(*code);
  answer.acceptable_bps = acceptable_bandwidth(avps.group(avp::acceptable_service_info));
  if (const auto seconds = avps.number(avp::retry_interval)) answer.retry_after = std::chrono::seconds{*seconds};
  return answer;
}

}  // namespace pcscf::rx
