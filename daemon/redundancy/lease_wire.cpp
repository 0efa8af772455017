#include "daemon/redundancy/lease_wire.hpp"

#include <endian.h>

#include <bit>
#include <cstring>

#include "common/secret/fingerprint.hpp"

namespace pcscf::daemon {
namespace {

using LeaseWords = std::array<uint64_t, 5>;
constexpr uint64_t lease_version = 1;

uint64_t mac_of(const LeaseWords& words, const HashKey& key, std::string_view pair) {
  return fingerprint(key, std::string_view("lease"), pair, words[0], words[1], words[2], words[3]);
}

}  // namespace

LeaseDatagram encode_lease(const LeaseMessage& message, const HashKey& key, std::string_view pair) {
  LeaseWords words{lease_version << 8 | static_cast<uint8_t>(message.kind), message.term,
                   static_cast<uint64_t>(message.asked_at.time_since_epoch().count()),
                   static_cast<uint64_t>(message.length.count())};
  words[4] = mac_of(words, key, pair);
  for (uint64_t& word : words) word = htobe64(word);
  return std::bit_cast<LeaseDatagram>(words);
}

std::optional<LeaseMessage> decode_lease(std::span<const uint8_t> bytes, const HashKey& key, std::string_view pair) {
  LeaseWords words{};
  if (bytes.size() != sizeof words) return std::nullopt;
  std::memcpy(words.data(), bytes.data(), sizeof words);
  for (uint64_t& word : words) word = be64toh(word);
  const auto kind = static_cast<LeaseMessage::Kind>(words[0] & 255);
  const bool known = kind == LeaseMessage::Kind::ask || kind == LeaseMessage::Kind::grant;
  if (words[4] != mac_of(words, key, pair) || words[0] >> 8 != lease_version || !known) return std::nullopt;
  return LeaseMessage{kind, words[1], Time(Duration(static_cast<int64_t>(words[2]))),
                      Duration(static_cast<int64_t>(words[3]))};
}

}  // namespace pcscf::daemon
