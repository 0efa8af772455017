// The limit on ESP packets that fail their integrity check.
#pragma once

#include "common/rate/sources.hpp"
#include "dataplane/flood_settings.hpp"

namespace pcscf::dataplane {

/// A forger can copy a phone's address and SPI, so nothing may be dropped for those alone. Beyond the limit a packet is
/// checked only if the phone could have sent it: if its sequence number is not far ahead of the last authentic one.
class ForgeryLimit {
 public:
  /// More packets than a phone loses in a row.
  static constexpr uint32_t plausible_leap = 4096;

  ForgeryLimit(const FloodSettings& settings, Random& random)
      : all_per_second_(settings.bad_esp_per_second),
        source_per_second_(settings.source_bad_esp_per_second),
        sources_(random) {}

  void note_failure(const IpAddress& source, Time now) {
    watchful_until_ = now + std::chrono::seconds{1};
    if (sources_.of(source).take(source_per_second_, now)) all_.take(all_per_second_, now);
  }

  /// How far ahead of its SA's window a packet from `source` may be, and still be checked.
  uint32_t longest_leap(const IpAddress& source, Time now) {
    const bool within = now >= watchful_until_ ||
                        (all_.has_room(all_per_second_, now) && sources_.of(source).has_room(source_per_second_, now));
    return within ? UINT32_MAX : plausible_leap;
  }

 private:
  const uint32_t all_per_second_;
  const uint32_t source_per_second_;
  SourceAllowances sources_;
  Allowance all_;
  Time watchful_until_{};
};

}  // namespace pcscf::dataplane
