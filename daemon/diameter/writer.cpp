#include "daemon/diameter/writer.hpp"

#include <utility>

namespace pcscf::diameter {

Writer::Writer(const Header& header) {
  bytes_.reserve(512);
  add_word(uint32_t{1} << 24);
  add_word(uint32_t{header.flags} << 24 | header.command);
  add_word(header.application);
  add_word(header.hop_by_hop);
  add_word(header.end_to_end);
}

Writer& Writer::text(AvpName name, std::string_view data) {
  return group(name, [&] { bytes_ += data; });
}

Writer& Writer::number(AvpName name, uint32_t value) {
  return group(name, [&] { add_word(value); });
}

Writer& Writer::address(AvpName name, const IpAddress& value) {
  return group(name, [&] {
    bytes_ += '\0';
    bytes_ += value.is_v4() ? '\1' : '\2';
    for (const uint8_t byte : value.bytes()) bytes_ += static_cast<char>(byte);
  });
}

Writer& Writer::copy(const Avp& avp) {
  bytes_ += avp.whole;
  pad();
  return *this;
}

std::string Writer::finish() {
  set_length(1, bytes_.size());
  return std::exchange(bytes_, {});
}

size_t Writer::open(AvpName name) {
  const size_t start = bytes_.size();
  add_word(name.code);
  add_word((name.vendor != 0 ? 0x8000'0000 : 0) | (name.mandatory ? 0x4000'0000U : 0));
  if (name.vendor != 0) add_word(name.vendor);
  return start;
}

Writer& Writer::close(size_t start) {
  set_length(start + 5, bytes_.size() - start);
  pad();
  return *this;
}

void Writer::add_word(uint32_t value) {
  const char word[] = {static_cast<char>(value >> 24), static_cast<char>(value >> 16), static_cast<char>(value >> 8),
                       static_cast<char>(value)};
  bytes_.append(word, sizeof word);
}

void Writer::set_length(size_t at, size_t length) {
  for (size_t i = 0; i < 3; ++i) bytes_[at + i] = static_cast<char>(length >> (16 - 8 * i));
}

void Writer::pad() { bytes_.append((4 - bytes_.size() % 4) % 4, '\0'); }

}  // namespace pcscf::diameter
