// The four security associations of one authentication, as the control plane hands them to the fast path.
#pragma once

#include <cstdint>

#include "common/net/address.hpp"
#include "common/plane/algorithms.hpp"
#include "common/secret/secret.hpp"

namespace pcscf {

/// A security parameter index in host byte order.
enum class Spi : uint32_t { none = 0 };
constexpr uint32_t number(Spi spi) { return static_cast<uint32_t>(spi); }

/// Chosen by the control plane. `slot` is below the shard's limit on SA sets and may be used again as soon as its set
/// is removed, with another `generation`.
struct SaSetId {
  uint32_t slot = 0;
  uint32_t generation = 0;  ///< 0 for no set: clear text.

  explicit operator bool() const { return generation != 0; }
  bool operator==(const SaSetId&) const = default;
};

/// The keys of one AKA run.
struct SessionKeys {
  Secret<16> ck;
  Secret<16> ik;
};

/// One end's protected ports. An SPI belongs to the port that receives (TS 33.203 7.2).
struct ProtectedPorts {
  Port client = Port::none;
  Port server = Port::none;
  Spi client_spi = Spi::none;
  Spi server_spi = Spi::none;

  bool operator==(const ProtectedPorts&) const = default;
};

/// Each end's client port talks to the other's server port, in both directions.
struct SaSetSpec {
  SaSetId id;
  IpAddress ue_address;
  IpAddress local_address;
  ProtectedPorts ue;
  ProtectedPorts local;
  AlgorithmPair algorithms;
  SessionKeys keys;
};

}  // namespace pcscf
