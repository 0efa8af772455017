#include "control/inspection/ue_query.hpp"

#include "control/sip/fields.hpp"
#include "control/sip/syntax.hpp"
#include "control/ue/ue.hpp"

namespace pcscf::control {
namespace {

struct IdentityParts {
  bool is_uri = false;
  std::string_view user;
  std::string_view host;
};

// A digest user is kept as the name, a space and the realm.
IdentityParts split_identity(std::string_view text) {
  IdentityParts parts;
  for (const std::string_view scheme : {"sip:", "sips:", "tel:"}) {
    if (parts.is_uri || !sip::same_word(text.substr(0, scheme.size()), scheme)) continue;
    parts.is_uri = true;
    text.remove_prefix(scheme.size());
  }
  const size_t at = text.find_first_of("@ ");
  parts.user = text.substr(0, std::min(at, text.find(';')));
  if (at != text.npos) parts.host = text.substr(at + 1, text.find_first_of("; ?", at + 1) - at - 1);
  return parts;
}

bool is_dial_mark(char c) { return c == '+' || c == '-' || c == '.' || c == '(' || c == ')' || c == ' '; }

bool has_digits(std::string_view number, std::string_view digits) {
  for (const char c : number) {
    if (is_dial_mark(c)) continue;
    if (!digits.starts_with(c)) return false;
    digits.remove_prefix(1);
  }
  return digits.empty();
}

}  // namespace

UeQuery::UeQuery(std::string_view text) : address_(IpAddress::parse(text)) {
  if (text.starts_with('<') && text.ends_with('>')) text = text.substr(1, text.size() - 2);
  const IdentityParts parts = split_identity(text);
  is_uri_ = parts.is_uri;
  user_ = parts.user;
  host_ = parts.host;
  if (text.find('@') != text.npos) return;
  digits_ = is_uri_ ? parts.user : text;
  std::erase_if(digits_, is_dial_mark);
  if (digits_.find_first_not_of("0123456789") != std::string::npos) digits_.clear();
}

bool UeQuery::names(std::string_view identity) const {
  const IdentityParts parts = split_identity(identity);
  if (address_ || parts.user.empty() || (is_uri_ && !parts.is_uri)) return false;
  if (!digits_.empty()) return has_digits(parts.user, digits_);
  return parts.user == user_ && (host_.empty() || sip::same_word(parts.host, host_));
}

bool UeQuery::matches(const Ue& ue) const {
  if (address_) return ue.address == *address_;
  if (names(ue.private_identity.view())) return true;
  for (const Binding* binding = ue.bindings; binding != nullptr; binding = binding->next) {
    if (names(binding->text[Binding::Field::address_of_record])) return true;
    for (const Binding::Field list : {Binding::Field::identities, Binding::Field::notified_identities}) {
      for (const std::string_view value : sip::Items(binding->text[list], ',')) {
        const auto registered = sip::NameAddr::parse(value);
        if (registered && names(registered->uri.text)) return true;
      }
    }
  }
  return false;
}

}  // namespace pcscf::control
