// Traffic that no phone would send: clear REGISTERs from forged addresses, and ESP that fails its check.
#pragma once

#include "common/secret/random.hpp"
#include "tools/sim/load/load.hpp"
#include "tools/sim/phone/phone.hpp"
#include "tools/sim/wire/link.hpp"

namespace pcscf::sim {

class Flood {
 public:
  /// The REGISTERs come from so many addresses after the last phone's, and name no subscriber.
  static constexpr uint32_t addresses = 65536;

  Flood(const PhoneSettings& settings, Link& link, Random& random)
      : settings_(settings), link_(link), random_(random) {}

  /// Sends what is due, `elapsed` into a step, and returns whether anything was. The ESP bears the addresses and SPIs
  /// of the step's phones, and fits hmac-sha-1-96/aes-cbc. Half of it has sequence numbers that they could have
  /// reached.
  bool advance(const Pace& pace, const Phones& phones, Micros elapsed, StepReport& report);

 private:
  void send_register(uint32_t serial);
  void send_forgery(const Phone& victim, bool plausible);

  const PhoneSettings& settings_;
  Link& link_;
  Random& random_;
};

}  // namespace pcscf::sim
