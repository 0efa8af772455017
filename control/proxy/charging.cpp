#include "control/proxy/charging.hpp"

namespace pcscf::control {

std::string_view make_icid(Context& context, sip::Writer& out) {
  const size_t begin = out.size();
  out << sip::Hex{context.random.next()} << sip::Hex{context.random.next()};
  return out.text().substr(begin);
}

std::string_view charging_param(const sip::MessageIndex& message, std::string_view name) {
  for (const std::string_view item : sip::Items(message.value(sip::HeaderId::p_charging_vector), ';')) {
    if (const sip::Param param(item); sip::same_word(param.name, name)) return param.value;
  }
  return {};
}

void write_request_vector(const Context& context, sip::Writer& out, std::string_view icid, Charging charging,
                          std::string_view access) {
  out << "P-Charging-Vector: icid-value=" << icid;
  if (charging == Charging::between_operators) out << ";orig-ioi=" << context.ioi;
  out << access << "\r\n";
}

std::string_view write_response_vector(const Context& context, sip::Writer& out, const sip::MessageIndex& request,
                                       std::string_view icid, Charging charging) {
  const size_t begin = out.size();
  out << "P-Charging-Vector: icid-value=" << icid;
  if (charging == Charging::between_operators) {
    if (const std::string_view ioi = charging_param(request, "orig-ioi"); !ioi.empty()) out << ";orig-ioi=" << ioi;
    out << ";term-ioi=" << context.ioi;
  }
  return (out << "\r\n").text().substr(begin);
}

}  // namespace pcscf::control
