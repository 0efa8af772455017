#include "control/policy/access_charging.hpp"

#include <algorithm>

#include "control/policy/plain_text.hpp"

namespace pcscf::control {
namespace {

constexpr size_t max_charging_id_size = 32;
constexpr size_t max_charged_flows = 16;

std::string flow_identifiers(const policy::ChargingId& id) {
  std::string text;
  for (size_t i = 0; i < std::min(id.flows.size(), max_charged_flows); ++i) {
    text.append(i == 0 ? ";flow-id=({" : ",{").append(std::to_string(id.flows[i].first)).append(",");
    text.append(std::to_string(id.flows[i].second)).append("}");
  }
  return text.empty() ? text : text + ')';
}

}  // namespace

bool AccessCharging::learn(const policy::AccessNews& news) {
  bool changed = news.charging_gateway && news.charging_gateway != gateway;
  if (changed) gateway = news.charging_gateway;
  for (const policy::ChargingId& id : news.charging_ids) {
    if (id.value.empty() || id.value.size() > max_charging_id_size) continue;
    const std::string value = policy::in_hexadecimal(id.value);
    const std::string bearer = value + flow_identifiers(id);
    if (std::ranges::find(bearers, bearer) != bearers.end()) continue;
    std::erase_if(bearers, [&value](std::string_view known) { return known.substr(0, known.find(';')) == value; });
    if (bearers.size() == max_bearers) bearers.erase(bearers.begin());
    bearers.push_back(bearer);
    changed = true;
  }
  return changed;
}

std::string AccessCharging::parameters(policy::Interface interface) const {
  if (!gateway && bearers.empty()) return {};
  const bool eps = interface == policy::Interface::rx;
  std::string text = eps ? ";pdngw=" : ";smf=";
  // What is not known is given as zero.
  const std::string address = gateway ? gateway->to_string() : "0.0.0.0";
  const bool bare = !gateway || gateway->is_v4();
  text.append(bare ? "" : "[").append(address).append(bare ? "" : "]");
  for (size_t i = 0; i < bearers.size(); ++i) {
    if (i == 0) text += eps ? ";eps-info=\"" : ";5gs-info=\"";
    text.append(eps ? "eps-item=" : "5gs-item=").append(std::to_string(i + 1));
    text.append(eps ? ";eps-sig=no;ecid=" : ";5gscid=").append(bearers[i]).append(i + 1 < bearers.size() ? "," : "\"");
  }
  return text;
}

}  // namespace pcscf::control
