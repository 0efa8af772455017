// TS 24.229 5.2.4 and 5.2.5.2: what a reginfo document does to a UE's registrations.
#include "control/observation/noting.hpp"
#include "control/reg_event/reg_event.hpp"
#include "control/registration/grant.hpp"
#include "control/ue/identity.hpp"

namespace pcscf::control {
namespace {

// What the document says of this binding's contact. If it is listed twice, as after a restart, being active counts.
const Reginfo::Contact* own_contact(const Reginfo::Registration& registration, const Binding& binding) {
  const auto ours = sip::NameAddr::parse(binding.text[Binding::Field::contact]);
  const Reginfo::Contact* found = nullptr;
  for (const Reginfo::Contact& contact : registration.contacts) {
    const auto uri = sip::Uri::parse(contact.uri);
    if (uri && same_contact_uri(ours->uri, *uri) && (found == nullptr || !found->active)) found = &contact;
  }
  return found;
}

// Rewrites one list of the binding's identities without `identity`, and with `addition` if that is not empty.
void edit_identities(Context& context, Binding& binding, Binding::Field list, const sip::Uri& identity,
                     std::string_view addition = {}) {
  sip::Writer out;
  for (const std::string_view value : sip::Items(binding.text[list], ',')) {
    const auto entry = sip::NameAddr::parse(value);
    if (entry && !sip::equivalent(entry->uri, identity)) out << (out.size() > 0 ? ", " : "") << value;
  }
  if (!addition.empty()) out << (out.size() > 0 ? ", " : "") << addition;
  if (out.overflowed() || !binding.text.set(context.text_budget, list, out.text())) context.count(Counter::limit_text);
}

void apply_active(Context& context, Ue& ue, Binding& binding, const sip::Uri& identity,
                  const Reginfo::Contact& contact) {
  if (!holds_identity(ue, identity)) {
    sip::Writer entry;
    if (!contact.display_name.empty()) entry << '"' << contact.display_name << "\" ";
    edit_identities(context, binding, Binding::Field::notified_identities, identity,
                    (entry << '<' << identity.text << '>').text());
  }
  if (!contact.expires_seconds || !covers(binding, identity)) return;

  // The UE is to register again within this time. A later report that it has, in case the two crossed, undoes it.
  const Time expires = context.now + std::chrono::seconds{*contact.expires_seconds};
  if (contact.shortened && expires < binding.expires) context.count(Counter::register_shortened);
  binding.expires = contact.shortened ? std::min(binding.expires, expires)
                                      : std::max(binding.expires, std::min(expires, ue.protection_expires()));
}

}  // namespace

void apply_reginfo(const ProcedureParts& parts, Ue& ue, const Reginfo& info, bool ends_subscription) {
  Context& context = parts.context;
  const bool all_ended = ends_subscription && !info.registrations.empty() &&
                         std::ranges::all_of(info.registrations, &Reginfo::Registration::terminated);
  std::optional<bool> privileged;
  for (Binding *binding = ue.bindings, *following = nullptr; binding != nullptr; binding = following) {
    following = binding->next;
    if (binding->emergency) continue;
    bool concerned = false;
    for (const Reginfo::Registration& registration : info.registrations) {
      const sip::Uri identity = *sip::Uri::parse(registration.identity);
      const Reginfo::Contact* const contact = own_contact(registration, *binding);
      concerned |= covers(*binding, identity);
      if (registration.terminated || (contact != nullptr && !contact->active)) {
        edit_identities(context, *binding, Binding::Field::identities, identity);
        edit_identities(context, *binding, Binding::Field::notified_identities, identity);
      } else if (contact != nullptr) {
        apply_active(context, ue, *binding, identity, *contact);
        privileged = privileged.value_or(false) || registration.privileged;
      }
    }
    const bool has_identity = !binding->text[Binding::Field::identities].empty() ||
                              !binding->text[Binding::Field::notified_identities].empty();
    if (has_identity && !(all_ended && concerned)) continue;

    count_registration_end(context, ue, Counter::register_ended_by_network);
    parts.ues.unbind(ue, *binding);
    // The UE's own NOTIFY has yet to reach it.
    if (ue.bindings == nullptr)
      UeTable::shorten_protection(ue, context.now + ue.timers(context.settings).transaction_timeout());
  }
  if (privileged) ue.privileged = *privileged || is_privileged(context.settings.security, ue);
}

}  // namespace pcscf::control
