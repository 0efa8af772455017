#include "tools/sim/agent/subscribers.hpp"

#include <arpa/inet.h>

#include <charconv>

namespace pcscf::sim {
namespace {

constexpr size_t imsi_digits = 15;
constexpr size_t number_digits = 7;
constexpr uint64_t numbers = 10'000'000;

std::string with_last_digits(std::string_view prefix, uint64_t value, size_t digits) {
  std::string text(prefix);
  text.resize(prefix.size() + digits);
  for (size_t at = text.size(); at > prefix.size(); value /= 10) text[--at] = static_cast<char>('0' + value % 10);
  return text;
}

std::optional<uint64_t> read_digits(std::string_view text, size_t digits) {
  uint64_t value = 0;
  if (text.size() != digits || std::from_chars(text.begin(), text.end(), value).ptr != text.end()) return std::nullopt;
  return value;
}

uint32_t last_word(const IpAddress& address) {
  uint32_t word;
  std::memcpy(&word, &address.mapped_bytes()[12], sizeof word);
  return ntohl(word);
}

}  // namespace

std::string Subscribers::imsi(uint32_t index) const { return with_last_digits("", first_imsi + index, imsi_digits); }

std::string Subscribers::number(uint32_t index, Line line) const {
  return with_last_digits(line == Line::first ? "+1555" : "+1556", first_imsi + index, number_digits);
}

std::string_view Subscribers::national(std::string_view number) {
  if (number.starts_with("+1")) number.remove_prefix(2);
  return number.substr(0, number.find(';'));
}

Line Subscribers::line_of(std::string_view number) {
  return national(number).starts_with("556") ? Line::second : Line::first;
}

std::optional<uint32_t> Subscribers::find_imsi(std::string_view imsi) const {
  const auto value = read_digits(imsi, imsi_digits);
  if (!value || *value - first_imsi >= count) return std::nullopt;
  return static_cast<uint32_t>(*value - first_imsi);
}

std::optional<uint32_t> Subscribers::find_number(std::string_view number) const {
  const std::string_view digits = national(number);
  if (!digits.starts_with("555") && !digits.starts_with("556")) return std::nullopt;
  const auto value = read_digits(digits.substr(3), number_digits);
  if (!value) return std::nullopt;
  const auto index = static_cast<uint32_t>((*value + numbers - first_imsi % numbers) % numbers);
  return index < count ? std::optional(index) : std::nullopt;
}

IpAddress address_after(const IpAddress& first, uint32_t offset) {
  std::array<uint8_t, 16> bytes = first.mapped_bytes();
  const uint32_t word = htonl(last_word(first) + offset);
  std::memcpy(&bytes[12], &word, sizeof word);
  return IpAddress::from_v6(bytes.data());
}

std::optional<uint32_t> offset_from(const IpAddress& first, uint32_t count, const IpAddress& address) {
  const uint32_t offset = last_word(address) - last_word(first);
  return offset < count && address_after(first, offset) == address ? std::optional(offset) : std::nullopt;
}

}  // namespace pcscf::sim
