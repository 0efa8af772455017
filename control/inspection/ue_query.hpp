// How an operator names UEs: by address, private identity, public identity or number.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/net/address.hpp"

namespace pcscf::control {

struct Ue;

class UeQuery {
 public:
  /// Any text that is no address is taken for an identity.
  explicit UeQuery(std::string_view text);

  /// If set, the query is for this and no identity.
  const std::optional<IpAddress>& address() const { return address_; }

  /// `identity` is a private identity or a URI without brackets. A query without a scheme stands for any scheme, one
  /// without a domain for any domain, and a number's + and visual separators do not count.
  bool names(std::string_view identity) const;
  bool matches(const Ue& ue) const;

 private:
  std::optional<IpAddress> address_;
  bool is_uri_ = false;
  std::string user_;
  std::string host_;
  /// Empty unless the query is a number.
  std::string digits_;
};

}  // namespace pcscf::control
