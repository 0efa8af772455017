// The branch in our own Via. It leads straight to the shard and the transaction.
#pragma once

#include <optional>
#include <string_view>

#include "control/sip/syntax.hpp"
#include "control/sip/writer.hpp"

namespace pcscf::control {

struct Branch {
  static constexpr std::string_view cookie = "z9hG4bK";

  uint32_t shard = 0;
  uint32_t slot = 0;
  /// Random, so that only someone who saw the request can answer it.
  uint64_t nonce = 0;

  static std::optional<Branch> parse(std::string_view text) {
    if (text.size() != cookie.size() + 32 || !text.starts_with(cookie)) return std::nullopt;
    const auto place = sip::parse_hex(text.substr(cookie.size(), 16));
    const auto random = sip::parse_hex(text.substr(cookie.size() + 16));
    if (!place || !random) return std::nullopt;
    return Branch{static_cast<uint32_t>(*place >> 32), static_cast<uint32_t>(*place), *random};
  }
};

inline sip::Writer& operator<<(sip::Writer& out, const Branch& branch) {
  return out << Branch::cookie << sip::Hex{uint64_t{branch.shard} << 32 | branch.slot} << sip::Hex{branch.nonce};
}

}  // namespace pcscf::control
