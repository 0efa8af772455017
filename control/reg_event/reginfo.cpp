#include "control/reg_event/reginfo.hpp"

#include <pugixml.hpp>

#include "control/sip/fields.hpp"

namespace pcscf::control {
namespace {

constexpr size_t max_display_name_size = 128;

// Notifiers choose their own namespace prefixes.
bool is_named(const pugi::xml_node& node, std::string_view name) {
  const std::string_view full = node.name();
  return full.substr(full.find(':') + 1) == name;
}

pugi::xml_node child_named(const pugi::xml_node& parent, std::string_view name) {
  return parent.find_child([name](const pugi::xml_node& node) { return is_named(node, name); });
}

std::string_view attribute_of(const pugi::xml_node& node, const char* name) {
  return sip::trim(node.attribute(name).value());
}

// A wildcard's expression may hold characters that a URI must escape.
std::string as_uri(std::string_view text) {
  text = sip::trim(text);
  if (text.size() > 2 && text.front() == '<' && text.back() == '>') text = text.substr(1, text.size() - 2);
  std::string uri;
  for (const char c : text) {
    if (std::string_view("\\{}^|").find(c) == sip::npos) {
      uri += c;
    } else {
      uri += {'%', "0123456789ABCDEF"[c >> 4], "0123456789ABCDEF"[c & 15]};
    }
  }
  return uri;
}

Reginfo::Contact read_contact(const pugi::xml_node& node) {
  Reginfo::Contact contact{as_uri(child_named(node, "uri").child_value()),
                           std::string(sip::trim(child_named(node, "display-name").child_value())),
                           attribute_of(node, "state") == "active", attribute_of(node, "event") == "shortened",
                           sip::parse_seconds(attribute_of(node, "expires"))};
  std::erase_if(contact.display_name, [](uint8_t c) { return c < ' ' || c == 0x7f || c == '"' || c == '\\'; });
  if (contact.display_name.size() > max_display_name_size) contact.display_name.clear();
  return contact;
}

}  // namespace

std::optional<Reginfo> Reginfo::parse(std::string_view xml) {
  // pugixml reads no DTD and expands no entity of one.
  pugi::xml_document document;
  if (!document.load_buffer(xml.data(), xml.size()) || !is_named(document.document_element(), "reginfo"))
    return std::nullopt;

  const pugi::xml_node root = document.document_element();
  Reginfo info;
  info.version = sip::parse_number(attribute_of(root, "version")).value_or(0);
  for (const pugi::xml_node& node : root.children()) {
    if (!is_named(node, "registration")) continue;
    const pugi::xml_node wildcard = child_named(node, "wildcardedIdentity");
    Registration registration{as_uri(wildcard.empty() ? attribute_of(node, "aor") : wildcard.child_value()),
                              attribute_of(node, "state") == "terminated",
                              !child_named(child_named(node, "actions"), "privSender").empty()};
    if (!sip::Uri::parse(registration.identity)) continue;
    for (const pugi::xml_node& contact : node.children()) {
      if (is_named(contact, "contact")) registration.contacts.push_back(read_contact(contact));
    }
    info.registrations.push_back(std::move(registration));
  }
  return info;
}

}  // namespace pcscf::control
