// Memory for one shard's cryptodev sessions, taken in chunks as keys arrive.
#pragma once

#include <rte_mempool.h>

#include <cstdint>
#include <memory>
#include <string>

struct rte_crypto_sym_xform;

namespace pcscf::crypto {

using Mempool = std::unique_ptr<rte_mempool, decltype(&rte_mempool_free)>;

class SessionPool {
 public:
  /// With `dma` the chunks come from the EAL and have IO addresses. Without, they are ordinary memory, and the fixed
  /// heap of an EAL without hugepages does not limit the sessions. Throws std::runtime_error.
  SessionPool(const std::string& name, uint8_t device, uint32_t max_sessions, bool dma);

  /// Null if there is no memory or the driver refuses.
  void* create(rte_crypto_sym_xform* transforms);
  /// Wipes the session, which not every driver does. Null is allowed.
  void destroy(void* session);

 private:
  bool grow();

  uint8_t device_;
  bool dma_;
  Mempool pool_{nullptr, rte_mempool_free};
};

}  // namespace pcscf::crypto
