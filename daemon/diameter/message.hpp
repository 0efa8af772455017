// Reads Diameter messages in place (RFC 6733 3 and 4). Nothing here allocates, throws or recurses.
#pragma once

#include <cstdint>
#include <iterator>
#include <optional>
#include <string_view>

#include "common/net/address.hpp"

namespace pcscf::diameter {

inline constexpr size_t header_size = 20;
/// A longer one ends its connection.
inline constexpr size_t max_message_size = 128 << 10;

/// An entry of a dictionary.
struct AvpName {
  uint32_t code = 0;
  uint32_t vendor = 0;
  /// The M bit as we send it.
  bool mandatory = true;
};

struct Avp {
  AvpName name;
  std::string_view data;
  /// With its header, without padding.
  std::string_view whole;

  bool is(AvpName other) const { return name.code == other.code && name.vendor == other.vendor; }
  /// Each is empty if the data have another form.
  std::optional<uint32_t> number() const;
  std::optional<IpAddress> address() const;
};

/// The AVPs of a message or of a grouped AVP. The range ends before the first whose length is wrong.
class Avps {
 public:
  class Iterator {
   public:
    explicit Iterator(std::string_view bytes) : rest_(bytes) { ++*this; }

    const Avp& operator*() const { return present_; }
    Iterator& operator++();
    bool operator==(std::default_sentinel_t /*end*/) const { return present_.whole.empty(); }
    std::string_view rest() const { return rest_; }

   private:
    std::string_view rest_;
    Avp present_;
  };

  explicit Avps(std::string_view bytes) : bytes_(bytes) {}

  Iterator begin() const { return Iterator(bytes_); }
  static std::default_sentinel_t end() { return {}; }

  /// What the range leaves out: empty if all is well formed.
  std::string_view damage() const;

  /// Each reads the first of that name.
  std::optional<Avp> find(AvpName name) const;
  std::optional<uint32_t> number(AvpName name) const;
  std::string_view text(AvpName name) const;
  Avps group(AvpName name) const { return Avps(text(name)); }

 private:
  std::string_view bytes_;
};

struct Header {
  static constexpr uint8_t request = 0x80;
  static constexpr uint8_t proxiable = 0x40;
  static constexpr uint8_t error = 0x20;
  static constexpr uint8_t retransmitted = 0x10;

  uint8_t flags = 0;
  uint32_t command = 0;
  uint32_t application = 0;
  uint32_t hop_by_hop = 0;
  uint32_t end_to_end = 0;

  bool has(uint8_t flag) const { return (flags & flag) != 0; }
};

/// Refers to the bytes that it was read from.
struct Message {
  Header header;
  Avps avps;
};

/// The size of the message that `stream` begins with: 0 until all of it has come, and none if it is not Diameter.
std::optional<size_t> whole_size(std::string_view stream);

/// `bytes` are as many as `whole_size` gave.
Message read_message(std::string_view bytes);

}  // namespace pcscf::diameter
