#include "control/session/originator.hpp"

namespace pcscf::control {

namespace {

using sip::HeaderId;

// RFC 3325 allows two. Each may cost a regular expression, so the rest of a long list is not read.
constexpr size_t max_preferred_identities = 8;

}  // namespace

std::optional<Originator> Originator::of(Context& context, const Ue& ue, const sip::Message& request,
                                         Registered among) {
  std::optional<Originator> originator;
  size_t read = 0;
  for (const std::string_view value : request.values(HeaderId::p_preferred_identity)) {
    if (++read > max_preferred_identities) break;
    const auto preferred = sip::NameAddr::parse(value);
    const auto identity = preferred ? find_identity(ue, preferred->uri, among) : std::nullopt;
    if (!identity) continue;
    if (!originator) {
      originator = Originator{*identity, std::nullopt};
    } else if (identity->registered.uri.text != originator->served.registered.uri.text) {
      originator->alternative = identity;
      break;
    }
  }
  if (originator) return originator;

  const auto identity = default_identity(ue, among);
  if (!identity) return std::nullopt;
  if (request.has(HeaderId::p_preferred_identity) || (request.has(HeaderId::p_asserted_identity) && !ue.privileged)) {
    context.count(Counter::foreign_identity);
  }
  return Originator{*identity, std::nullopt};
}

void Originator::complete_for_emergency() {
  if (!alternative) alternative = first_identity_of_other_scheme(*served.binding, served.registered.uri);
}

void Originator::write_headers(sip::Writer& out, const sip::Message& request, bool privileged) const {
  if (privileged) {
    served.write(out << "P-Served-User: ");
    out << "\r\n";
  }
  if (!privileged || !request.has(HeaderId::p_asserted_identity)) {
    served.write(out << "P-Asserted-Identity: ");
    if (alternative && !privileged) alternative->write(out << ", ");
    out << "\r\n";
  }
  if (!served.wildcard_user.empty()) out << "P-Profile-Key: <" << served.registered.uri.text << ">\r\n";
}

}  // namespace pcscf::control
