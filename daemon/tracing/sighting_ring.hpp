// Carries sightings from one shard to one reader. The shard never waits: what does not fit is counted as lost.
#pragma once

#include <atomic>
#include <optional>
#include <string_view>

#include "common/memory/lazy_array.hpp"
#include "daemon/tracing/sighting.hpp"

namespace pcscf::daemon {

class SightingRing {
 public:
  explicit SightingRing(size_t bytes) : bytes_(bytes) {}

  /// On the shard.
  void put(const SightingHead& head, std::string_view bytes);
  /// On the reader's thread. This is the only way out, and it masks the keys.
  std::optional<Sighting> take();
  /// On the reader's thread: how many were lost since it last asked.
  uint64_t take_losses();

 private:
  void copy_in(uint64_t& position, const void* data, size_t size);
  void move_out(uint64_t& position, void* data, size_t size);

  LazyArray<char> bytes_;
  alignas(64) std::atomic<uint64_t> written_ = 0;
  std::atomic<uint64_t> lost_ = 0;
  alignas(64) std::atomic<uint64_t> read_ = 0;
  uint64_t losses_taken_ = 0;
};

}  // namespace pcscf::daemon
