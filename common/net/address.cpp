#include "common/net/address.hpp"

#include <arpa/inet.h>

#include <charconv>

namespace pcscf {

std::optional<IpAddress> IpAddress::parse(std::string_view text) {
  const bool bracketed = text.size() > 2 && text.front() == '[' && text.back() == ']';
  if (bracketed) text = text.substr(1, text.size() - 2);
  if (text.empty() || text.size() >= max_text_size || text.find('\0') != std::string_view::npos) return std::nullopt;

  std::array<char, max_text_size> terminated{};
  std::memcpy(terminated.data(), text.data(), text.size());
  std::array<uint8_t, 16> bytes{};
  if (!bracketed && inet_pton(AF_INET, terminated.data(), bytes.data()) == 1) return from_v4(bytes.data());
  if (inet_pton(AF_INET6, terminated.data(), bytes.data()) == 1) return from_v6(bytes.data());
  return std::nullopt;
}

// Addresses are printed into most forwarded messages, and inet_ntop's sprintf costs more than the rest of the edit.
std::string_view IpAddress::print(std::span<char, max_text_size> buffer) const {
  char* const begin = buffer.data();
  char* out = begin;
  if (is_v4()) {
    for (size_t i = 12; i < 16; ++i) {
      if (i > 12) *out++ = '.';
      out = std::to_chars(out, out + 3, bytes_[i]).ptr;
    }
    return {begin, out};
  }

  // RFC 5952 4.2: "::" stands for the first longest run of two or more zero groups.
  const auto group = [this](size_t i) { return static_cast<uint16_t>(bytes_[2 * i] << 8 | bytes_[2 * i + 1]); };
  size_t gap_begin = 8;
  size_t gap_size = 1;
  for (size_t i = 0, run = 0; i < 8; ++i) {
    run = group(i) == 0 ? run + 1 : 0;
    if (run > gap_size) {
      gap_size = run;
      gap_begin = i + 1 - run;
    }
  }
  for (size_t i = 0; i < 8; ++i) {
    if (i == gap_begin) {
      *out++ = ':';
      *out++ = ':';
      i += gap_size - 1;
      continue;
    }
    if (i > 0 && i != gap_begin + gap_size) *out++ = ':';
    out = std::to_chars(out, out + 4, group(i), 16).ptr;
  }
  return {begin, out};
}

std::string IpAddress::to_string() const {
  std::array<char, max_text_size> buffer{};
  return std::string(print(buffer));
}

std::string Endpoint::to_string() const {
  const std::string host = address.to_string();
  return (address.is_v4() ? host : '[' + host + ']') + ':' + std::to_string(number(port));
}

std::optional<Prefix> Prefix::parse(std::string_view text) {
  const size_t slash = text.find('/');
  const auto address = IpAddress::parse(text.substr(0, slash));
  if (!address) return std::nullopt;
  const size_t full_length = address->bytes().size() * 8;
  size_t length = full_length;
  if (slash != std::string_view::npos) {
    const char* const end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data() + slash + 1, end, length);
    if (error != std::errc{} || stop != end || length > full_length) return std::nullopt;
  }
  return Prefix{*address, static_cast<uint8_t>(length)};
}

bool Prefix::contains(const IpAddress& other) const {
  if (address.is_v4() != other.is_v4()) return false;
  const auto ours = address.bytes();
  const auto theirs = other.bytes();
  const size_t whole_bytes = length / 8;
  const unsigned spare_bits = length % 8;
  if (std::memcmp(ours.data(), theirs.data(), whole_bytes) != 0) return false;
  return spare_bits == 0 || (ours[whole_bytes] ^ theirs[whole_bytes]) >> (8 - spare_bits) == 0;
}

std::string Prefix::to_string() const { return address.to_string() + '/' + std::to_string(length); }

}  // namespace pcscf
