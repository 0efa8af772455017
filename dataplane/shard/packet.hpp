// What travels with a packet buffer, and where buffers come from.
#pragma once

#include <cstddef>

#include "dataplane/dpdk/mempool.hpp"
#include "dataplane/esp/esp_processor.hpp"
#include "dataplane/link/network.hpp"

namespace pcscf::dataplane {

/// Why a buffer is in a shard's inbox.
enum class Errand : uint8_t {
  receive,   ///< A frame from `port`, for this shard.
  transmit,  ///< A frame to send on `port`.
  deliver,   ///< A message on `flow`, for this shard.
  dispatch,  ///< A message on `flow`, whose owner is yet to be asked for.
  protect,   ///< A TCP segment that the kernel sent from a protected port, between `flow`'s addresses.
  too_big,   ///< Two bytes: the path MTU to `flow`'s remote address.
};

/// It lives in the buffer's private area. Each stage sets the fields that the next reads.
struct Note {
  Flow flow;
  Errand errand;
  PortIndex port;
  EspJob job;
};

inline Note& note_of(rte_mbuf& buffer) { return *reinterpret_cast<Note*>(&buffer + 1); }

/// Every buffer is one segment, as the crypto engines and the SIP parser want their bytes in one piece.
class BufferPools {
 public:
  BufferPools(const MempoolSettings& frames, const MempoolSettings& datagrams)
      : frames_(frames), datagrams_(datagrams) {}

  Buffer allocate(size_t size) const { return (size <= frames_.data_size() ? frames_ : datagrams_).allocate(size); }
  Buffer copy(ConstBytes bytes) const {
    Buffer buffer = allocate(bytes.size());
    if (buffer) copy_bytes(bytes, bytes_of(*buffer).data());
    return buffer;
  }

  const Mempool& frames() const { return frames_; }

 private:
  Mempool frames_;
  Mempool datagrams_;
};

}  // namespace pcscf::dataplane
