// A queue of packet buffers from any thread to one.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

struct rte_mbuf;
struct rte_ring;

namespace pcscf::dataplane {

/// It owns the buffers that are in it.
class Ring {
 public:
  /// Throws std::runtime_error.
  explicit Ring(uint32_t capacity);
  ~Ring();

  /// Takes buffers from the front and returns how many.
  size_t push(std::span<rte_mbuf* const> buffers);
  size_t pop(std::span<rte_mbuf*> buffers);
  bool empty() const;

 private:
  std::unique_ptr<rte_ring, void (*)(rte_ring*)> ring_;
};

}  // namespace pcscf::dataplane
