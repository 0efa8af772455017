// Ownership of one packet buffer.
#pragma once

#include <rte_mbuf.h>

#include <cstdint>
#include <memory>
#include <span>

#include "dataplane/dpdk/ownership.hpp"

namespace pcscf::dataplane {

struct FreeBuffer {
  void operator()(rte_mbuf* buffer) const {
    note_given({&buffer, 1});
    rte_pktmbuf_free(buffer);
  }
};
using Buffer = std::unique_ptr<rte_mbuf, FreeBuffer>;

/// The data of the first segment.
inline std::span<uint8_t> bytes_of(const rte_mbuf& buffer) {
  return {static_cast<uint8_t*>(buffer.buf_addr) + buffer.data_off, buffer.data_len};
}

/// Makes `bytes`, which lie within a single-segment buffer's room, its data.
inline void set_bytes(rte_mbuf& buffer, std::span<const uint8_t> bytes) {
  buffer.data_off = static_cast<uint16_t>(bytes.data() - static_cast<const uint8_t*>(buffer.buf_addr));
  buffer.pkt_len = buffer.data_len = static_cast<uint16_t>(bytes.size());
}

/// Grows the data at its front, and returns the new start. A fresh buffer has RTE_PKTMBUF_HEADROOM bytes to give.
inline uint8_t* prepend(rte_mbuf& buffer, size_t size) {
  const std::span<uint8_t> bytes = bytes_of(buffer);
  set_bytes(buffer, {bytes.data() - size, bytes.size() + size});
  return bytes.data() - size;
}

}  // namespace pcscf::dataplane
