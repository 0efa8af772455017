#include "control/security/access_info.hpp"

#include "control/sip/syntax.hpp"

namespace pcscf::control {
namespace {

std::string_view location_param(std::string_view access_type) {
  if (sip::mentions(access_type, "pon") || sip::same_word(access_type, "IEEE-802.3ah")) return "fiber-location";
  return sip::mentions(access_type, "dsl") ? "dsl-location" : "eth-location";
}

}  // namespace

bool is_cellular(const SecuritySettings& security, const IpAddress& address) {
  return std::ranges::any_of(security.cellular_networks,
                             [&](const Prefix& network) { return network.contains(address); });
}

const Line* find_line(const SecuritySettings& security, const IpAddress& address) {
  const Line* best = nullptr;
  for (const Line& line : security.lines) {
    if (line.network.contains(address) && (best == nullptr || line.network.length > best->network.length)) best = &line;
  }
  return best;
}

std::string_view write_access_info(sip::Writer& out, const SecuritySettings& security, const IpAddress& address) {
  const size_t begin = out.size();
  out << "P-Access-Network-Info: ";
  if (is_cellular(security, address)) {
    out << security.cellular_access_type;
  } else if (const Line* const line = find_line(security, address)) {
    out << line->access_type << ';' << location_param(line->access_type) << "=\"" << line->location << '"';
  } else {
    out << security.access_type;
  }
  return (out << ";network-provided\r\n").text().substr(begin);
}

}  // namespace pcscf::control
