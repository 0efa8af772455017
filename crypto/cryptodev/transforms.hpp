// ESP in cryptodev's terms: the transforms of a session, and the operation for a packet.
#pragma once

#include <rte_crypto.h>

#include <array>
#include <cstdint>
#include <span>

#include "crypto/engine.hpp"

namespace pcscf::crypto {

/// Follows each operation in memory, where the device can reach it.
struct OperationData {
  std::array<uint8_t, 16> iv;
  /// GCM's additional data. Hardware may read it as a whole block.
  std::array<uint8_t, 16> header;
  uint32_t slot;
};

OperationData& data_of(rte_crypto_op& operation);

/// The transforms for one direction. They point into `keys`.
class Transforms {
 public:
  Transforms(const EspKeys& keys, Operation operation);
  Transforms(const Transforms&) = delete;
  Transforms& operator=(const Transforms&) = delete;

  bool supported_by(uint8_t device) const;
  rte_crypto_sym_xform* first() { return &chain_[0]; }

 private:
  std::array<rte_crypto_sym_xform, 2> chain_{};
};

/// False if the job's packet has an impossible size or does not lie in its buffer.
bool describe(const Job& job, AlgorithmPair algorithms, std::span<const uint8_t> salt, void* session,
              rte_crypto_op& operation);

}  // namespace pcscf::crypto
