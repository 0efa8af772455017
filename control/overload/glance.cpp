#include "control/overload/glance.hpp"

#include <cstring>

#include "control/emergency/emergency.hpp"
#include "control/sip/syntax.hpp"

namespace pcscf::control {

Glance::Glance(std::string_view message) : text_(message) {
  while (text_.starts_with("\r\n")) text_.remove_prefix(2);
  const size_t end = sip::token_chars.span(text_);
  if (end < text_.size() && text_[end] == ' ') method_ = text_.substr(0, end);
}

bool Glance::may_begin_work() const {
  return !method_.empty() && !is("ACK") && !is("BYE") && !is("PRACK") && !is("UPDATE") && !is("CANCEL") && !is("INFO");
}

bool Glance::claims_emergency(const EmergencySettings& settings) const {
  if (is("REGISTER")) return sip::mentions(text_, ";sos");
  if (!may_begin_work()) return false;
  const std::string_view rest = text_.substr(method_.size() + 1);
  const auto target = sip::Uri::parse(rest.substr(0, rest.find(' ')));
  return target && !emergency_urn(settings, *target).empty();
}

bool Glance::contains(std::string_view bytes) const {
  return !text_.empty() && memmem(text_.data(), text_.size(), bytes.data(), bytes.size()) != nullptr;
}

}  // namespace pcscf::control
