#include "control/ue/identity.hpp"

#include "control/ue/wildcard.hpp"

namespace pcscf::control {
namespace {

template <class Predicate>
std::optional<Identity> find_in(const Binding& binding, Predicate accept) {
  for (const Binding::Field list : {Binding::Field::identities, Binding::Field::notified_identities}) {
    for (const std::string_view value : sip::Items(binding.text[list], ',')) {
      const auto registered = sip::NameAddr::parse(value);
      if (registered && accept(registered->uri)) return Identity{&binding, *registered};
    }
  }
  return std::nullopt;
}

template <class Predicate>
std::optional<Identity> find_in(const Ue& ue, Registered among, Predicate accept) {
  for (const Binding* binding = ue.bindings; binding != nullptr; binding = binding->next) {
    if (among == (binding->emergency ? Registered::normally : Registered::for_emergency)) continue;
    if (auto identity = find_in(*binding, accept)) return identity;
  }
  return std::nullopt;
}

}  // namespace

void Identity::write(sip::Writer& out) const {
  const sip::Uri& uri = registered.uri;
  if (!registered.display_name.empty()) out << registered.display_name << ' ';
  if (wildcard_user.empty()) {
    out << '<' << uri.text << '>';
    return;
  }
  const size_t user_begin = uri.user.data() - uri.text.data();
  out << '<' << uri.text.substr(0, user_begin) << wildcard_user << uri.text.substr(user_begin + uri.user.size()) << '>';
}

std::optional<Identity> find_identity(const Ue& ue, const sip::Uri& uri, Registered among) {
  const std::array<std::optional<sip::Uri>, 2> forms{uri, sip::as_tel(uri)};
  for (const auto& form : forms) {
    const auto is_same = [&form](const sip::Uri& own) { return !is_wildcard(own) && sip::equivalent(own, *form); };
    if (auto identity = form ? find_in(ue, among, is_same) : std::nullopt) return identity;
  }
  for (const auto& form : forms) {
    const auto includes = [&form](const sip::Uri& own) { return is_wildcard(own) && wildcard_includes(own, *form); };
    if (auto identity = form ? find_in(ue, among, includes) : std::nullopt) {
      identity->wildcard_user = form->user;
      return identity;
    }
  }
  return std::nullopt;
}

std::optional<Identity> default_identity(const Binding& binding) {
  return find_in(binding, [](const sip::Uri& own) { return !is_wildcard(own); });
}

std::optional<Identity> default_identity(const Ue& ue, Registered among) {
  return find_in(ue, among, [](const sip::Uri& own) { return !is_wildcard(own); });
}

std::optional<Identity> first_identity_of_other_scheme(const Binding& binding, const sip::Uri& uri) {
  return find_in(binding, [&uri](const sip::Uri& own) {
    return !is_wildcard(own) && (uri.is_sip() ? own.scheme == sip::Scheme::tel : own.is_sip());
  });
}

bool holds_identity(const Ue& ue, const sip::Uri& uri) {
  return find_in(ue, Registered::normally, [&uri](const sip::Uri& own) { return sip::equivalent(own, uri); })
      .has_value();
}

// A digest user is kept as the name, a space and the realm. The realm must be the listed domain even if the name
// repeats that, because a registrar may look the user up by realm.
bool is_privileged(const SecuritySettings& security, const Ue& ue) {
  const std::string_view identity = ue.private_identity.view();
  const size_t space = identity.find(' ');
  const std::string_view user = identity.substr(0, space);
  return std::ranges::any_of(security.privileged_senders, [&](std::string_view listed) {
    const size_t at = listed.find('@');
    if (space == sip::npos || at == sip::npos) return listed == user;
    return (user == listed || user == listed.substr(0, at)) && identity.substr(space + 1) == listed.substr(at + 1);
  });
}
bool covers(const Binding& binding, const sip::Uri& uri) {
  const auto is_same = [&uri](const sip::Uri& own) { return sip::equivalent(own, uri); };
  const auto address_of_record = sip::Uri::parse(binding.text[Binding::Field::address_of_record]);
  return (address_of_record && is_same(*address_of_record)) || find_in(binding, is_same);
}

}  // namespace pcscf::control
