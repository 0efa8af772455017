#include "tools/sim/text/headers.hpp"

#include <algorithm>

namespace pcscf::sim {

using sip::HeaderId;

std::string_view other_header(const sip::MessageIndex& message, std::string_view name) {
  for (const sip::Header header : message.headers(HeaderId::other)) {
    if (sip::same_word(sip::trim(header.line.substr(0, header.line.find(':'))), name)) return header.value;
  }
  return {};
}

void join_values(const sip::MessageIndex& message, HeaderId id, sip::Writer& out) {
  std::string_view separator;
  for (const sip::Header header : message.headers(id)) {
    out << separator << header.value;
    separator = ", ";
  }
}

std::optional<sip::Uri> first_uri(const sip::MessageIndex& message, HeaderId id) {
  if (!message.has(id)) return std::nullopt;
  const auto value = sip::NameAddr::parse(message.first_value(id));
  return value ? std::optional(value->uri) : std::nullopt;
}

std::optional<Endpoint> endpoint_of(const sip::HostPort& host) {
  const auto address = host.address();
  return address ? std::optional(Endpoint{*address, host.port_or_default()}) : std::nullopt;
}

void echo(const sip::Message& request, uint32_t tag, Fields& fields) {
  fields.set_by(Field::vias, [&](sip::Writer& out) { join_values(request, HeaderId::via, out); });
  fields[Field::from] = request.value(HeaderId::from);
  fields[Field::to] = request.value(HeaderId::to);
  if (request.to.tag.empty()) fields.set(Field::to, request.value(HeaderId::to), ";tag=", tag);
  fields[Field::call_id] = request.call_id;
  fields[Field::cseq] = request.value(HeaderId::cseq);
}

std::string printable(std::string_view text) {
  std::string safe(text.substr(0, 200));
  std::ranges::replace_if(safe, [](char c) { return c < ' ' || c > '~'; }, '?');
  return safe;
}

}  // namespace pcscf::sim
