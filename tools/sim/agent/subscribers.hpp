// A range of subscribers and of phone addresses, each known by its index.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/net/address.hpp"
#include "tools/sim/aka/milenage.hpp"

namespace pcscf::sim {

/// A subscriber has two numbers, which are registered separately.
enum class Line : uint8_t { first, second };

/// Consecutive 15-digit IMSIs that share their keys.
struct Subscribers {
  static constexpr uint32_t max_count = 4'000'000;

  std::string domain = "ims.mnc001.mcc001.3gppnetwork.org";
  uint64_t first_imsi = 1'010'000'000'001;
  uint32_t count = 1;
  SubscriberKeys keys;

  std::string imsi(uint32_t index) const;
  /// What the simulated core gives a subscriber: +1555, or for the second line +1556, and the last seven digits of
  /// its IMSI.
  std::string number(uint32_t index, Line line = Line::first) const;
  std::optional<uint32_t> find_imsi(std::string_view imsi) const;
  /// `number` is the user part of a URI. It may lack the +1, and have parameters.
  std::optional<uint32_t> find_number(std::string_view number) const;
  static Line line_of(std::string_view number);
  /// As dialled within the country: without +1 and parameters.
  static std::string_view national(std::string_view number);
};

/// The address `offset` after `first`, counting in the last 32 bits.
IpAddress address_after(const IpAddress& first, uint32_t offset);
/// The inverse, for offsets below `count`.
std::optional<uint32_t> offset_from(const IpAddress& first, uint32_t count, const IpAddress& address);

}  // namespace pcscf::sim
