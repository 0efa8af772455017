#include "control/sip/header_id.hpp"

#include <array>

#include "control/sip/syntax.hpp"

namespace pcscf::sip {
namespace {

struct HeaderName {
  std::string_view full;
  char compact;
};

#define PCSCF_SIP_HEADER_NAME(id, name, compact) {name, compact},
constexpr HeaderName header_names[] = {{"", 0}, PCSCF_SIP_HEADERS(PCSCF_SIP_HEADER_NAME)};
#undef PCSCF_SIP_HEADER_NAME

constexpr uint8_t hash_name(std::string_view name) {
  return static_cast<uint8_t>(name.size() * 37 + (name.front() | 32) * 11 + (name.back() | 32) * 5);
}

// Open addressing; most names are found or ruled out by one probe.
constexpr auto headers_by_hash = [] {
  std::array<HeaderId, 256> table{};
  for (size_t id = 1; id < std::size(header_names); ++id) {
    uint8_t slot = hash_name(header_names[id].full);
    while (table[slot] != HeaderId::other) ++slot;
    table[slot] = static_cast<HeaderId>(id);
  }
  return table;
}();

constexpr auto headers_by_letter = [] {
  std::array<HeaderId, 256> table{};
  for (size_t id = 1; id < std::size(header_names); ++id) {
    if (header_names[id].compact != 0) table[header_names[id].compact] = static_cast<HeaderId>(id);
  }
  return table;
}();

}  // namespace

HeaderId header_named(std::string_view text) {
  if (text.empty()) return HeaderId::other;
  if (text.size() == 1) return headers_by_letter[static_cast<uint8_t>(to_lower(text.front()))];
  for (uint8_t slot = hash_name(text); headers_by_hash[slot] != HeaderId::other; ++slot) {
    const std::string_view candidate = name(headers_by_hash[slot]);
    if (text == candidate || same_word(text, candidate)) return headers_by_hash[slot];
  }
  return HeaderId::other;
}

std::string_view name(HeaderId id) { return header_names[static_cast<size_t>(id)].full; }

}  // namespace pcscf::sip
