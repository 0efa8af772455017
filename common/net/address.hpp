// IP addresses, ports and prefixes as plain values.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace pcscf {

/// A transport port in host byte order.
enum class Port : uint16_t { none = 0 };
constexpr uint16_t number(Port port) { return static_cast<uint16_t>(port); }

/// An IPv4 or IPv6 address. IPv4 is held in its IPv4-mapped form, so addresses compare as bytes.
class IpAddress {
 public:
  static constexpr size_t max_text_size = 46;

  /// From 4 or 16 bytes in network order.
  static IpAddress from_v4(const uint8_t* bytes) {
    IpAddress address;
    address.bytes_[10] = address.bytes_[11] = 0xff;
    std::memcpy(&address.bytes_[12], bytes, 4);
    return address;
  }
  static IpAddress from_v6(const uint8_t* bytes) {
    IpAddress address;
    std::memcpy(address.bytes_.data(), bytes, 16);
    return address;
  }
  /// Dotted IPv4, or IPv6 with or without brackets.
  static std::optional<IpAddress> parse(std::string_view text);

  bool is_v4() const { return std::memcmp(bytes_.data(), "\0\0\0\0\0\0\0\0\0\0\xff\xff", 12) == 0; }
  /// The 4 or 16 bytes that go on the wire.
  std::span<const uint8_t> bytes() const { return std::span(bytes_).subspan(is_v4() ? 12 : 0); }
  const std::array<uint8_t, 16>& mapped_bytes() const { return bytes_; }

  /// Writes the address without brackets and returns the part of `buffer` used.
  std::string_view print(std::span<char, max_text_size> buffer) const;
  std::string to_string() const;

  bool operator==(const IpAddress& other) const { return std::memcmp(bytes_.data(), other.bytes_.data(), 16) == 0; }

 private:
  std::array<uint8_t, 16> bytes_{};
};

struct Endpoint {
  IpAddress address;
  Port port = Port::none;

  /// "192.0.2.1:5060" or "[2001:db8::1]:5060".
  std::string to_string() const;
  bool operator==(const Endpoint&) const = default;
};

/// An address with a prefix length: a network, or an interface's address on its network.
struct Prefix {
  IpAddress address;
  uint8_t length = 0;  ///< Up to 32 for IPv4 and 128 for IPv6.

  /// "192.0.2.1/24". A bare address has the full length.
  static std::optional<Prefix> parse(std::string_view text);
  bool contains(const IpAddress& other) const;
  std::string to_string() const;
  bool operator==(const Prefix&) const = default;
};

}  // namespace pcscf
