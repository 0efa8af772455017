#include "control/media/body.hpp"

namespace pcscf::control {

using sip::same_word;

SdpBodies::SdpBodies(const sip::MessageIndex& message) {
  using sip::HeaderId;
  if (message.body().empty()) return;
  opaque_ = message.repeats(HeaderId::content_type);
  visit({message.value(HeaderId::content_type), message.value(HeaderId::content_disposition),
         message.value(HeaderId::content_encoding), message.body()},
        0);
}

std::string_view SdpBodies::session() const {
  for (const Part& part : parts()) {
    if (!part.early_session) return part.text;
  }
  return {};
}

void SdpBodies::visit(const Entity& entity, unsigned depth) {
  const sip::TokenWithParams type(entity.type);
  const size_t slash = std::min(type.token.find('/'), type.token.size());
  const std::string_view kind = sip::trim(type.token.substr(0, slash));
  const std::string_view subtype = sip::trim(type.token.substr(std::min(slash + 1, type.token.size())));
  // A lenient receiver takes a body without a type for SDP.
  const bool is_sdp = same_word(subtype, "sdp") || (type.token.empty() && entity.content.starts_with("v=0"));
  const bool is_multipart = same_word(kind, "multipart");
  const bool as_written = entity.encoding.empty() || same_word(entity.encoding, "identity") ||
                          same_word(entity.encoding, "binary") || same_word(entity.encoding, "8bit") ||
                          same_word(entity.encoding, "7bit");

  if (sip::mentions(subtype, "pkcs7-mime") || ((is_sdp || is_multipart) && !as_written)) {
    opaque_ = true;
  } else if (is_sdp && count_ < parts_.size()) {
    parts_[count_++] = {entity.content, same_word(sip::TokenWithParams(entity.disposition).token, "early-session")};
  } else if (const auto boundary = is_multipart ? sip::find_param(type.params, "boundary") : std::nullopt;
             boundary && depth < max_depth) {
    visit_parts(entity, sip::unquote(boundary->value), depth + 1);
  } else {
    opaque_ |= is_sdp || is_multipart;
  }
}

// RFC 2046 5.1.1: a delimiter is "--" and the boundary at the start of a line.
void SdpBodies::visit_parts(const Entity& multipart, std::string_view boundary, unsigned depth) {
  const std::string_view content = multipart.content;
  size_t part_begin = sip::npos;
  for (size_t line = 0, next = 0; line < content.size(); line = next) {
    next = std::min(content.find('\n', line), content.size() - 1) + 1;
    const std::string_view text = content.substr(line, next - line);
    if (!text.starts_with("--") || !text.substr(2).starts_with(boundary)) continue;
    const std::string_view rest = sip::trim(text.substr(2 + boundary.size()));
    if (!rest.empty() && rest != "--") continue;
    if (part_begin != sip::npos) visit_part(content.substr(part_begin, line - part_begin), depth);
    if (rest == "--") return;
    part_begin = next;
  }
  opaque_ = true;
  if (part_begin != sip::npos) visit_part(content.substr(part_begin), depth);
}

void SdpBodies::visit_part(std::string_view part, unsigned depth) {
  Entity entity;
  while (!part.empty()) {
    size_t end = part.find('\n');
    const bool is_empty_line = sip::trim(part.substr(0, end)).empty();
    while (!is_empty_line && end < part.size() - 1 && (part[end + 1] == ' ' || part[end + 1] == '\t'))
      end = part.find('\n', end + 1);
    const std::string_view line = part.substr(0, end);
    part.remove_prefix(std::min(line.size() + 1, part.size()));
    if (is_empty_line) break;

    const size_t colon = line.find(':');
    const std::string_view name = sip::trim(line.substr(0, colon));
    const std::string_view value = colon == sip::npos ? "" : sip::trim(line.substr(colon + 1));
    const sip::HeaderId id = sip::header_named(name);
    opaque_ |= colon == sip::npos || (id == sip::HeaderId::content_type && !entity.type.empty());
    if (id == sip::HeaderId::content_type) entity.type = value;
    if (id == sip::HeaderId::content_disposition) entity.disposition = value;
    if (id == sip::HeaderId::content_encoding || same_word(name, "Content-Transfer-Encoding")) entity.encoding = value;
  }
  entity.content = part;
  visit(entity, depth);
}

}  // namespace pcscf::control
