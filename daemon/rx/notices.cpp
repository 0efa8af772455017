#include "daemon/rx/notices.hpp"

#include <algorithm>

#include "daemon/rx/access_news.hpp"
#include "daemon/rx/dictionary.hpp"
#include "daemon/rx/session_name.hpp"

namespace pcscf::rx {
namespace {

using diameter::Avp;
using diameter::Avps;
using policy::Event;

// All that these requests may carry in the base protocol and in Rx, whether we use it or not. The range 500 to 599 is
// Rx's own.
bool is_known(diameter::AvpName name) {
  static constexpr uint32_t base[] = {1,   8,   25,  30,  97,  258, 260, 263, 264, 274, 277,
                                      278, 282, 283, 284, 285, 293, 296, 301, 443, 458, 621};
  static constexpr uint32_t reused[] = {18,   21,   22,   23,   29,   628,  1027, 1032,
                                        1050, 1503, 2805, 2806, 2812, 2819, 2824, 2843};
  if (name.vendor == 0) return std::ranges::binary_search(base, name.code);
  return name.vendor == tgpp && (name.code / 100 == 5 || std::ranges::binary_search(reused, name.code));
}

// Passing over a broken Flows would turn the loss of one medium into the loss of all.
bool is_readable(const Avp& item) {
  if (item.is(avp::specific_action) || item.is(avp::abort_cause)) return item.number().has_value();
  return !item.is(avp::flows) || Avps(item.data).number(avp::media_component_number).has_value();
}

// Of several actions in one request, the gravest counts.
Event event_of(const Avps& avps) {
  static constexpr std::pair<uint32_t, Event> gravest_first[] = {{action::release_of_bearer, Event::bearer_released},
                                                                 {action::failed_allocation, Event::allocation_failed},
                                                                 {action::loss_of_bearer, Event::bearer_lost},
                                                                 {action::recovery_of_bearer, Event::bearer_recovered}};
  for (const auto& [code, event] : gravest_first) {
    for (const Avp& item : avps) {
      if (item.is(avp::specific_action) && item.number() == code) return event;
    }
  }
  return Event::information;
}

}  // namespace

std::optional<std::string> refusal_of(const diameter::Message& request, const diameter::Identity& self) {
  namespace result = diameter::result;
  const auto refuse = [&](uint32_t code) { return diameter::answer_with(request, self, code).finish(); };
  const auto blame = [&](uint32_t code, diameter::AvpName name, std::string_view data) {
    diameter::Writer answer = diameter::answer_with(request, self, code);
    return answer.group(avp::failed_avp, [&] { answer.text(name, data.substr(0, 1024)); }).finish();
  };
  const diameter::Header& header = request.header;
  if (header.has(diameter::Header::error)) return refuse(result::invalid_header_bits);
  if (header.application != application.id)
    return refuse(header.application == 0 ? result::command_unsupported : result::application_unsupported);
  if (header.command != diameter::command::re_auth && header.command != diameter::command::abort_session)
    return refuse(result::command_unsupported);
  if (!request.avps.damage().empty()) return refuse(result::invalid_avp_length);
  if (!request.avps.find(avp::session_id)) return blame(result::missing_avp, avp::session_id, {});
  for (const Avp& item : request.avps) {
    if (item.name.mandatory && !is_known(item.name)) return blame(result::avp_unsupported, item.name, item.data);
    if (!is_readable(item)) return blame(result::invalid_avp_length, item.name, item.data);
  }
  return std::nullopt;
}

std::optional<policy::Notice> read_notice(const diameter::Message& request) {
  constexpr uint32_t ps_to_cs_handover = 3;
  const Avps& avps = request.avps;
  const auto id = read_session_id(avps.text(avp::session_id));
  if (!id) return std::nullopt;
  const bool aborts = request.header.command == diameter::command::abort_session;
  policy::Notice notice{.id = *id,
                        .event = aborts ? Event::aborted : event_of(avps),
                        .handed_over = avps.number(avp::abort_cause) == ps_to_cs_handover,
                        .access_cause = read_access_cause(avps),
                        .news = read_news(avps)};
  for (const Avp& item : avps) {
    if (!item.is(avp::flows) || notice.components.size() == max_flows_listed) continue;
    const auto component = Avps(item.data).number(avp::media_component_number);
    if (component && std::ranges::count(notice.components, *component) == 0) notice.components.push_back(*component);
  }
  return notice;
}

}  // namespace pcscf::rx
