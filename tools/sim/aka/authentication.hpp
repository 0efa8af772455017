// AKA as the authentication centre and the USIM run it (TS 33.102 6.3).
#pragma once

#include <optional>

#include "tools/sim/aka/milenage.hpp"

namespace pcscf::sim {

/// RAND, then AUTN: what a digest nonce starts with.
using Challenge = std::array<uint8_t, 32>;
using Auts = std::array<uint8_t, 14>;

struct AuthVector {
  Challenge challenge;
  Res expected;
  SessionKeys keys;
};

AuthVector make_vector(const Milenage& milenage, const Block& rand, Sqn sqn, uint16_t amf);
/// The USIM's sequence number, if `auts` is its genuine answer to `challenge`.
std::optional<Sqn> read_auts(const Milenage& milenage, const Challenge& challenge, const Auts& auts);

struct UsimAnswer {
  enum class Verdict : uint8_t { accepted, bad_mac, stale_sqn };

  Verdict verdict = Verdict::bad_mac;
  Res res{};         ///< If accepted.
  SessionKeys keys;  ///< If accepted.
  Auts auts{};       ///< If stale.
};

/// Accepts a sequence number above `highest`, and raises `highest` to it.
UsimAnswer run_usim(const Milenage& milenage, const Challenge& challenge, Sqn& highest);

}  // namespace pcscf::sim
