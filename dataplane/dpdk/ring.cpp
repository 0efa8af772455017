#include "dataplane/dpdk/ring.hpp"

#include <rte_errno.h>
#include <rte_mbuf.h>
#include <rte_ring.h>

#include <atomic>
#include <string>

#include "dataplane/dpdk/eal.hpp"
#include "dataplane/dpdk/ownership.hpp"

namespace pcscf::dataplane {

Ring::Ring(uint32_t capacity) : ring_(nullptr, rte_ring_free) {
  static std::atomic<unsigned> rings_made;
  const std::string name = "ring" + std::to_string(rings_made++);
  // In the relaxed-tail mode a producer does not spin while another is preempted.
  ring_.reset(
      rte_ring_create(name.c_str(), capacity, SOCKET_ID_ANY, RING_F_MP_RTS_ENQ | RING_F_SC_DEQ | RING_F_EXACT_SZ));
  if (!ring_) throw_dpdk_error("no memory for a ring", rte_errno);
}

Ring::~Ring() {
  for (rte_mbuf* buffer = nullptr; pop({&buffer, 1}) == 1;) rte_pktmbuf_free(buffer);
}

size_t Ring::push(std::span<rte_mbuf* const> buffers) {
  note_given(buffers);
  return rte_ring_enqueue_burst(ring_.get(), reinterpret_cast<void* const*>(buffers.data()),
                                static_cast<unsigned>(buffers.size()), nullptr);
}

size_t Ring::pop(std::span<rte_mbuf*> buffers) {
  const size_t count = rte_ring_sc_dequeue_burst(ring_.get(), reinterpret_cast<void**>(buffers.data()),
                                                 static_cast<unsigned>(buffers.size()), nullptr);
  note_taken(buffers.first(count));
  return count;
}

bool Ring::empty() const { return rte_ring_empty(ring_.get()) != 0; }

}  // namespace pcscf::dataplane
