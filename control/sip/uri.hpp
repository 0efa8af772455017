// SIP and tel URIs (RFC 3261 19.1, RFC 3966).
#pragma once

#include <optional>
#include <string_view>

#include "common/net/address.hpp"

namespace pcscf::sip {

inline constexpr Port default_port{5060};

struct HostPort {
  std::string_view host;  ///< An IPv6 address keeps its brackets.
  Port port = Port::none;

  static std::optional<HostPort> parse(std::string_view text);
  /// None if the host is a name.
  std::optional<IpAddress> address() const { return IpAddress::parse(host); }
  Port port_or_default() const { return port == Port::none ? default_port : port; }
};

enum class Scheme : uint8_t { sip, sips, tel, urn, other };

/// Views into the text it was parsed from. Nothing is unescaped.
struct Uri : HostPort {
  std::string_view text;
  Scheme scheme = Scheme::other;
  /// The user and password; a tel URI's number; for other schemes, all after the colon.
  std::string_view user;
  std::string_view params;   ///< From the first semicolon.
  std::string_view headers;  ///< From the question mark.

  static std::optional<Uri> parse(std::string_view text);
  /// What may stand as a Request-URI.
  std::string_view without_headers() const { return text.substr(0, text.size() - headers.size()); }
  bool is_sip() const { return scheme == Scheme::sip || scheme == Scheme::sips; }
};

/// Comparing parameters takes quadratic time. A URI with more bytes of them and of headers equals only its own text.
inline constexpr size_t max_compared_params_size = 512;

/// RFC 3261 19.1.4 and RFC 3966 4.
bool equivalent(const Uri& a, const Uri& b);

/// Equal but for visual separators (RFC 3966 5.1.1).
bool same_number(std::string_view a, std::string_view b);
/// The tel URI that sip:+number@host;user=phone stands for (TS 24.229 5.2.6.3.1). Its `text` is still the SIP URI.
std::optional<Uri> as_tel(const Uri& uri);

}  // namespace pcscf::sip
