// What text from the network must be, to go from SIP to a policy server or back.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

namespace pcscf::policy {

/// Printable ASCII.
inline bool is_plain_text(std::string_view text, size_t max_size) {
  return text.size() <= max_size && std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

/// `text`, or empty if it is not plain.
inline std::string_view if_plain(std::string_view text, size_t max_size = 256) {
  return is_plain_text(text, max_size) ? text : std::string_view{};
}

/// An IMSI, IMEI or MSISDN.
inline bool is_subscriber_number(std::string_view text) {
  return text.size() >= 6 && text.size() <= 16 &&
         std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

inline std::string in_hexadecimal(std::string_view octets) {
  std::string text;
  for (const char octet : octets) {
    for (const int shift : {4, 0}) text += "0123456789ABCDEF"[static_cast<uint8_t>(octet) >> shift & 15];
  }
  return text;
}

}  // namespace pcscf::policy
