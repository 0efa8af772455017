#include "daemon/rx/access_news.hpp"

#include "daemon/rx/dictionary.hpp"

namespace pcscf::rx {
namespace {

using diameter::Avp;
using diameter::Avps;

std::string digits_of(std::string_view text, size_t least, size_t most) {
  const bool fits = text.size() >= least && text.size() <= most && text.find_first_not_of("0123456789") == text.npos;
  return fits ? std::string(text) : "";
}

// Gateways send the IMEI(SV) as text, or in eight octets with the low digit of each first.
std::string imei_of(std::string_view value) {
  std::string unpacked;
  if (value.size() == 8) {
    for (const char octet : value)
      unpacked += {static_cast<char>('0' + (octet & 15)), static_cast<char>('0' + (octet >> 4 & 15))};
    if (unpacked.back() == '0' + 15) unpacked.pop_back();
    value = unpacked;
  }
  return digits_of(value, 14, 16);
}

void read_subscription(const Avps& members, policy::AccessNews& news) {
  const auto type = members.number(avp::subscription_id_type);
  std::string_view data = members.text(avp::subscription_id_data);
  if (type == subscription::imsi) news.imsi = digits_of(data, 6, 15);
  if (data.starts_with('+')) data.remove_prefix(1);
  if (type == subscription::e164) news.msisdn = digits_of(data, 1, 15);
}

// 5.3.10: without flow numbers it means all of the component's, which are RTP's and RTCP's.
void read_flows(const Avps& members, std::vector<std::pair<uint32_t, uint32_t>>& flows) {
  const auto component = members.number(avp::media_component_number);
  if (!component) return;
  const auto add = [&](std::optional<uint32_t> flow) {
    if (flow && flows.size() < max_flows_listed) flows.emplace_back(*component, *flow);
  };
  for (const Avp& member : members) {
    if (member.is(avp::flow_number)) add(member.number());
  }
  if (members.find(avp::flow_number)) return;
  add(1);
  add(2);
}

void read_charging_id(const Avps& members, std::vector<policy::ChargingId>& ids) {
  const std::string_view value = members.text(avp::access_network_charging_identifier_value);
  if (value.empty() || value.size() > max_charging_id_size || ids.size() == max_charging_ids) return;
  policy::ChargingId& id = ids.emplace_back();
  id.value = value;
  for (const Avp& member : members) {
    if (member.is(avp::flows)) read_flows(Avps(member.data), id.flows);
  }
}

// TS 29.274 8.103 from its fifth octet, with the names of TS 24.229 7.2A.18.
std::string reason_of(std::string_view cause) {
  static constexpr const char* protocols[] = {nullptr, nullptr, "EMM", "ESM", "DIAMETER", "IKEV2"};
  static constexpr const char* s1ap_groups[] = {"S1AP-RNL", "S1AP-TL", "S1AP-NAS", "S1AP-PROT", "S1AP-MISC"};
  constexpr size_t s1ap = 1, first_with_two_octets = 4;
  if (cause.empty()) return {};
  const size_t protocol = static_cast<uint8_t>(cause[0]) >> 4;
  const size_t group = cause[0] & 15;
  const char* name = protocol < std::size(protocols) ? protocols[protocol] : nullptr;
  if (protocol == s1ap && group < std::size(s1ap_groups)) name = s1ap_groups[group];
  const size_t octets = protocol >= first_with_two_octets ? 2 : 1;
  if (name == nullptr || cause.size() <= octets) return {};
  unsigned value = 0;
  for (const char octet : cause.substr(1, octets)) value = value << 8 | static_cast<uint8_t>(octet);
  return std::string(name) + ";cause=" + std::to_string(value);
}

}  // namespace

policy::AccessNews read_news(const Avps& avps) {
  constexpr uint32_t imeisv = 0;
  policy::AccessNews news;
  for (const Avp& item : avps) {
    const Avps members(item.data);
    if (item.is(avp::access_network_charging_address)) news.charging_gateway = item.address();
    if (item.is(avp::access_network_charging_identifier)) read_charging_id(members, news.charging_ids);
    if (item.is(avp::subscription_id)) read_subscription(members, news);
    if (item.is(avp::user_equipment_info) && members.number(avp::user_equipment_info_type) == imeisv)
      news.imei = imei_of(members.text(avp::user_equipment_info_value));
  }
  return news;
}

std::string read_access_cause(const Avps& avps) {
  for (const Avp& item : avps) {
    if (!item.is(avp::ran_nas_release_cause)) continue;
    if (std::string reason = reason_of(item.data); !reason.empty()) return reason;
  }
  return {};
}

}  // namespace pcscf::rx
