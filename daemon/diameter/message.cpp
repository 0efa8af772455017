#include "daemon/diameter/message.hpp"

#include <algorithm>

namespace pcscf::diameter {
namespace {

uint32_t word_at(std::string_view bytes, size_t at) {
  uint32_t value = 0;
  for (size_t i = 0; i < 4; ++i) value = value << 8 | static_cast<uint8_t>(bytes[at + i]);
  return value;
}

constexpr uint32_t low_24_bits = 0xffffff;

}  // namespace

std::optional<uint32_t> Avp::number() const {
  if (data.size() != 4) return std::nullopt;
  return word_at(data, 0);
}

std::optional<IpAddress> Avp::address() const {
  const auto* const bytes = reinterpret_cast<const uint8_t*>(data.data());
  if (data.size() == 6 && bytes[0] == 0 && bytes[1] == 1) return IpAddress::from_v4(bytes + 2);
  if (data.size() == 18 && bytes[0] == 0 && bytes[1] == 2) return IpAddress::from_v6(bytes + 2);
  return std::nullopt;
}

Avps::Iterator& Avps::Iterator::operator++() {
  present_ = {};
  if (rest_.size() < 8) return *this;
  const uint32_t flags_and_length = word_at(rest_, 4);
  const bool has_vendor = (flags_and_length & 0x8000'0000) != 0;
  const size_t head = has_vendor ? 12 : 8;
  const size_t length = flags_and_length & low_24_bits;
  if (length < head || length > rest_.size()) return *this;
  present_ = {{word_at(rest_, 0), has_vendor ? word_at(rest_, 8) : 0, (flags_and_length & 0x4000'0000) != 0},
              rest_.substr(head, length - head),
              rest_.substr(0, length)};
  // Some peers leave the last member's padding out of a group's length.
  rest_.remove_prefix(std::min((length + 3) / 4 * 4, rest_.size()));
  return *this;
}

std::string_view Avps::damage() const {
  Iterator at = begin();
  while (at != end()) ++at;
  return at.rest();
}

std::optional<Avp> Avps::find(AvpName name) const {
  for (const Avp& avp : *this) {
    if (avp.is(name)) return avp;
  }
  return std::nullopt;
}

std::optional<uint32_t> Avps::number(AvpName name) const { return find(name).value_or(Avp{}).number(); }

std::string_view Avps::text(AvpName name) const { return find(name).value_or(Avp{}).data; }

std::optional<size_t> whole_size(std::string_view stream) {
  if (stream.size() < 4) return 0;
  const size_t size = word_at(stream, 0) & low_24_bits;
  if (stream[0] != 1 || size < header_size || size > max_message_size || size % 4 != 0) return std::nullopt;
  return size <= stream.size() ? size : 0;
}

Message read_message(std::string_view bytes) {
  return {{static_cast<uint8_t>(bytes[4]), word_at(bytes, 4) & low_24_bits, word_at(bytes, 8), word_at(bytes, 12),
           word_at(bytes, 16)},
          Avps(bytes.substr(header_size))};
}

}  // namespace pcscf::diameter
