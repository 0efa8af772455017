// The latest incidents of one subject, in a fixed space.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "common/logbook/incident.hpp"
#include "common/time/clock.hpp"

namespace pcscf {

/// Keeps the first `Capacity` bytes of a text.
template <uint8_t Capacity>
class ClippedText {
 public:
  void assign(std::string_view text) { size_ = static_cast<uint8_t>(text.copy(characters_.data(), Capacity)); }
  std::string_view view() const { return {characters_.data(), size_}; }
  bool stands_for(std::string_view text) const { return view() == text.substr(0, Capacity); }

 private:
  uint8_t size_ = 0;
  std::array<char, Capacity> characters_{};
};

/// An incident, or a run of equal ones.
struct LogbookEntry {
  /// Both of the latest. The serial number orders all entries of one logbook.
  Time time;
  uint64_t serial = 0;
  const CounterInfo* counter = nullptr;
  uint32_t count = 0;
  uint16_t status = 0;
  Happening what{};
  Side from{};
  Carriage carriage{};
  ClippedText<9> method;
  ClippedText<68> detail;
};

struct History {
  static constexpr size_t depth = 10;
  static constexpr uint8_t identity_size = 96;

  IpAddress address;
  /// How many entries were ever begun. The latest `depth` are kept.
  uint64_t written = 0;
  bool proven = false;
  ClippedText<identity_size> private_identity;
  /// The To of its latest REGISTER, and the P-Associated-URI of its latest registration.
  ClippedText<identity_size> public_identity;
  ClippedText<192> associated_identities;
  std::array<LogbookEntry, depth> ring;

  size_t size() const { return std::min<size_t>(written, depth); }
  /// 0 is the oldest.
  const LogbookEntry& operator[](size_t index) const { return ring[(written - size() + index) % depth]; }
};

}  // namespace pcscf
