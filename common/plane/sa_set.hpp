// The four security associations of one authentication, as the control plane hands them to the fast path.
#pragma once

#include <cstdint>
#include <optional>

#include "common/net/address.hpp"
#include "common/plane/algorithms.hpp"
#include "common/plane/sa_marks.hpp"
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

enum class EspMode : uint8_t {
  transport,
  /// Behind a NAT: tunnel mode inside UDP on our port 4500, with the UE's public address inside too (TS 33.203 M.7).
  udp_tunnel,
};

/// How worn a set's sequence numbers are.
enum class SaWear : uint8_t {
  /// An SA has used 15/16 of them.
  high,
  /// An SA can carry nothing more.
  exhausted,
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
  EspMode mode = EspMode::transport;
  /// RFC 3329 appendix A: one SA each way, for both of the UE's ports. Each end's two SPIs are equal, and so are our
  /// two ports.
  bool one_pair = false;
  /// In a tunnel: the set whose NAT port this one starts with.
  SaSetId follows;
  /// For a set that an earlier run had.
  std::optional<SaMarks> restored{};
};

}  // namespace pcscf
