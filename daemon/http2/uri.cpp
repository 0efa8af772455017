#include "daemon/http2/uri.hpp"

#include <algorithm>

#include "control/sip/syntax.hpp"

namespace pcscf::http2 {
namespace {

bool is_made_of(std::string_view text, std::string_view marks) {
  return std::ranges::all_of(text, [marks](char c) {
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || marks.find(c) != marks.npos;
  });
}

std::optional<std::string> parse_host(std::string_view text) {
  if (const auto address = IpAddress::parse(text)) {
    if (text.starts_with('[') == address->is_v4()) return std::nullopt;
    return address->to_string();
  }
  if (text.empty() || text.size() > 253 || !is_made_of(text, "-._")) return std::nullopt;
  std::string name(text);
  for (char& c : name) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return name;
}

}  // namespace

std::optional<Uri> Uri::parse(std::string_view text) {
  Uri uri;
  uri.secure = text.starts_with("https://");
  if (!uri.secure && !text.starts_with("http://")) return std::nullopt;
  text.remove_prefix(uri.secure ? 8 : 7);

  std::string_view host = text.substr(0, text.find('/'));
  std::string_view path = text.substr(host.size());
  uint32_t port = uri.secure ? 443 : 80;
  if (const size_t colon = host.rfind(':'); colon != host.npos && !host.ends_with(']')) {
    port = sip::parse_number(host.substr(colon + 1)).value_or(0);
    host = host.substr(0, colon);
  }
  while (path.ends_with('/')) path.remove_suffix(1);
  auto name = parse_host(host);
  if (!name || port == 0 || port > 65535 || !is_made_of(path, "/-._~%!$&'()*+,;=:@")) return std::nullopt;
  uri.host = std::move(*name);
  uri.port = static_cast<Port>(port);
  uri.path = path;
  return uri;
}

std::optional<Uri> Uri::resolve(std::string_view location) const {
  const bool is_path = location.starts_with('/') && !location.starts_with("//");
  return is_path ? parse(origin().append(location)) : parse(location);
}

std::string Uri::authority() const {
  return (host.find(':') != host.npos ? '[' + host + ']' : host) + ':' + std::to_string(number(port));
}

}  // namespace pcscf::http2
