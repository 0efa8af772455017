#include "tools/sim/text/template.hpp"

#include <algorithm>
#include <stdexcept>

namespace pcscf::sim {
namespace {

/// The field whose name starts `text` and ends at a closing brace.
Field field_at(std::string_view text) {
#define PCSCF_SIM_FIELD_NAME(name) #name,
  static constexpr std::string_view names[] = {PCSCF_SIM_FIELDS(PCSCF_SIM_FIELD_NAME)};
#undef PCSCF_SIM_FIELD_NAME
  const size_t end = text.find('}');
  const auto* const found = std::ranges::find(names, text.substr(0, end));
  if (end == std::string_view::npos || found == std::end(names)) {
    throw std::invalid_argument("no template field is called " + std::string(text.substr(0, end)));
  }
  return static_cast<Field>(found - names);
}

}  // namespace

void Fields::set_local(const Endpoint& local, Transport transport) {
  static constexpr std::string_view transports[] = {"UDP", "TCP", "TLS"};
  (*this)[Field::transport] = transports[static_cast<size_t>(transport)];
  (*this)[Field::ip_version] = local.address.is_v4() ? "IP4" : "IP6";
  set(Field::local, local);
  const std::string_view host = (*this)[Field::local].substr(0, (*this)[Field::local].rfind(':'));
  (*this)[Field::host] = host;
  (*this)[Field::ip] = local.address.is_v4() ? host : host.substr(1, host.size() - 2);
}

Template::Template(std::string source) : source_(std::move(source)), pieces_(1) {
  const std::string_view text = source_;
  for (size_t at = 0; at < text.size(); ++at) {
    const bool starts_line = at == 0 || text[at - 1] == '\n';
    const Field needs = pieces_.back().needs;
    if (text[at] == '?' && starts_line) {
      pieces_.push_back({.needs = field_at(text.substr(text.find('{', at) + 1))});
    } else if (text[at] == '{') {
      pieces_.back().field = field_at(text.substr(at + 1));
      pieces_.push_back({.needs = needs});
      at = text.find('}', at);
    } else if (text[at] == '\n') {
      pieces_.back().literal += "\r\n";
      const bool starts_body = starts_line && first_body_piece_ == SIZE_MAX;
      if (starts_body) first_body_piece_ = pieces_.size();
      if (starts_body || needs != Field::count) pieces_.emplace_back();
    } else {
      pieces_.back().literal += text[at];
    }
  }
}

std::string_view Template::render(Fields& fields, sip::Writer& out) const {
  const auto wanted = [&](const Piece& piece) { return piece.needs == Field::count || !fields[piece.needs].empty(); };
  const auto value = [&](const Piece& piece) { return piece.field == Field::count ? "" : fields[piece.field]; };
  if (first_body_piece_ != SIZE_MAX) {
    size_t length = 0;
    for (const Piece& piece : std::span(pieces_).subspan(first_body_piece_)) {
      if (wanted(piece)) length += piece.literal.size() + value(piece).size();
    }
    fields.set(Field::length, length);
  }
  for (const Piece& piece : pieces_) {
    if (wanted(piece)) out << piece.literal << value(piece);
  }
  return out.text();
}

}  // namespace pcscf::sim
