// DPDK orders its rings and pools with barriers that ThreadSanitizer cannot see. These tell it where a buffer changes
// hands; in other builds they are empty.
#pragma once

#include <span>

#ifdef PCSCF_THREADS
#include <sanitizer/tsan_interface.h>
#endif

struct rte_mbuf;

namespace pcscf::dataplane {

inline void note_given([[maybe_unused]] std::span<rte_mbuf* const> buffers) {
#ifdef PCSCF_THREADS
  for (rte_mbuf* const buffer : buffers) __tsan_release(buffer);
#endif
}

inline void note_taken([[maybe_unused]] std::span<rte_mbuf* const> buffers) {
#ifdef PCSCF_THREADS
  for (rte_mbuf* const buffer : buffers) __tsan_acquire(buffer);
#endif
}

}  // namespace pcscf::dataplane
