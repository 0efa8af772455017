// The http and https URIs of a 5G core's services.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/net/address.hpp"

namespace pcscf::http2 {

struct Uri {
  bool secure = false;
  /// A name in lower case, or an address without brackets.
  std::string host;
  Port port = Port::none;
  /// Empty, or beginning with a slash and not ending with one.
  std::string path;

  /// Takes no user, query or fragment.
  static std::optional<Uri> parse(std::string_view text);
  /// Where a Location leads, which may be only a path.
  std::optional<Uri> resolve(std::string_view location) const;

  std::string authority() const;
  std::string origin() const { return (secure ? "https://" : "http://") + authority(); }
  std::string to_string() const { return origin() + path; }
  bool operator==(const Uri&) const = default;
};

}  // namespace pcscf::http2
