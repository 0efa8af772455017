#include "tools/sim/pcrf/pcrf.hpp"

#include "daemon/rx/dictionary.hpp"

namespace pcscf::sim {
namespace {

namespace avp = rx::avp;
namespace command = diameter::command;
namespace result = diameter::result;
using diameter::Avp;
using diameter::Avps;

constexpr uint32_t removed = 4;

bool names_ue(const Avps& avps) {
  return avps.text(avp::framed_ip_address).size() == 4 || avps.text(avp::framed_ipv6_prefix).size() == 18;
}

bool has_filter(const Avps& component) {
  for (const Avp& member : component) {
    if (member.is(avp::media_sub_component) && Avps(member.data).text(avp::flow_description).starts_with("permit "))
      return true;
  }
  return false;
}

/// Null if there is nothing wrong.
const char* fault_in(const Avps& aar) {
  if (!names_ue(aar)) return "an AAR without the phone's address";
  for (const Avp& item : aar) {
    if (!item.is(avp::media_component_description)) continue;
    const Avps component(item.data);
    const auto index = component.number(avp::media_component_number);
    if (!index || !component.number(avp::media_type)) return "a media component without a number or type";
    if (index == 0U || component.number(avp::flow_status) == removed) continue;
    if (!has_filter(component)) return "a media component without a filter";
    if (aar.text(avp::af_charging_identifier).empty()) return "an AAR for a call without its icid";
  }
  return nullptr;
}

}  // namespace

std::string Pcrf::answer(const diameter::Message& request) {
  if (!request.header.has(diameter::Header::request)) return {};
  if (!request.avps.damage().empty()) {
    observer_.on_fault(Side::core, "a Diameter request with a broken AVP");
    return diameter::answer_with(request, self_, result::invalid_avp_length).finish();
  }
  switch (request.header.command) {
    case command::capabilities_exchange: {
      const bool has_rx = diameter::offers(request.avps, rx::application);
      has_peer_ |= has_rx;
      auto reply = diameter::answer_with(request, self_, has_rx ? result::success : result::no_common_application);
      diameter::add_capabilities(reply, address_, "pcscf-sim", rx::application);
      return reply.finish();
    }
    case command::device_watchdog:
    case command::disconnect_peer: return diameter::answer_with(request, self_, result::success).finish();
    case command::aa: return authorize(request);
    case command::session_termination: return terminate(request);
    default: return diameter::answer_with(request, self_, result::command_unsupported).finish();
  }
}

std::string Pcrf::authorize(const diameter::Message& request) {
  constexpr uint32_t unable_to_comply = 5012;
  const Avps& avps = request.avps;
  diameter::Writer reply = diameter::start_answer(request, self_);
  reply.number(avp::auth_application_id, rx::application.id);
  const auto finish = [&](uint32_t code) { return reply.number(avp::result_code, code).finish(); };
  const auto type = avps.number(avp::rx_request_type);
  if (type == rx::request_type::restoration) return finish(result::success);
  if (const char* const fault = fault_in(avps)) {
    observer_.on_fault(Side::core, fault);
    return finish(result::missing_avp);
  }
  std::string session(avps.text(avp::session_id));
  if (sessions_.contains(session)) return finish(result::success);
  if (type == rx::request_type::update) return finish(result::unknown_session_id);
  if (sessions_.size() == max_sessions) return finish(unable_to_comply);

  const auto first = avps.group(avp::media_component_description).number(avp::media_component_number);
  const Kind kind = !first ? Kind::other : *first == 0 ? Kind::signalling : Kind::call;
  sessions_.emplace(std::move(session), kind);
  if (kind == Kind::signalling) ++tally_.watching;
  if (kind != Kind::call) return finish(result::success);
  const auto charging_id = static_cast<uint32_t>(++tally_.authorized);
  reply.address(avp::access_network_charging_address, address_);
  reply.group(avp::access_network_charging_identifier,
              [&] { reply.number(avp::access_network_charging_identifier_value, charging_id); });
  return finish(result::success);
}

std::string Pcrf::terminate(const diameter::Message& request) {
  const auto session = sessions_.extract(std::string(request.avps.text(avp::session_id)));
  if (session && session.mapped() == Kind::call) ++tally_.released;
  if (session && session.mapped() == Kind::signalling) --tally_.watching;
  return diameter::answer_with(request, self_, session ? result::success : result::unknown_session_id).finish();
}

std::string summary_of(const diameter::Message& message) {
  static constexpr std::pair<uint32_t, const char*> stems[] = {{command::capabilities_exchange, "CE"},
                                                               {command::device_watchdog, "DW"},
                                                               {command::disconnect_peer, "DP"},
                                                               {command::aa, "AA"},
                                                               {command::session_termination, "ST"}};
  static constexpr const char* gates[] = {", uplink only", ", downlink only", ", gate open", ", gate closed"};
  std::string text = "??";
  for (const auto& [code, stem] : stems) {
    if (code == message.header.command) text = stem;
  }
  if (!message.header.has(diameter::Header::request))
    return text + "A " + result::describe(message.avps.number(avp::result_code).value_or(0));
  text += 'R';
  const Avps component = message.avps.group(avp::media_component_description);
  const auto index = component.number(avp::media_component_number);
  if (!index) return text;
  if (*index == 0) return text + " signalling path";
  text += component.number(avp::media_type) == 0U ? " audio" : " media";
  if (const auto bps = component.number(avp::max_requested_bandwidth_dl))
    text += ' ' + std::to_string(*bps / 1000) + " kbit/s";
  const uint32_t status = component.number(avp::flow_status).value_or(removed);
  return text + (status < std::size(gates) ? gates[status] : ", removed");
}

}  // namespace pcscf::sim
