// What one trace, capture or export wants of one shard.
#pragma once

#include <optional>
#include <span>

#include "daemon/tracing/frame_cutter.hpp"
#include "daemon/tracing/sighting_ring.hpp"
#include "daemon/tracing/ue_filter.hpp"

namespace pcscf::daemon {

/// While it is attached, all but the reading end of `ring` belongs to the shard.
struct Watch {
  explicit Watch(size_t ring_bytes) : ring(ring_bytes) {}

  /// Without one, every message is wanted.
  std::optional<UeFilter> filter;
  /// With one, that UE's frames on the access side are wanted too.
  std::optional<FrameCutter> cutter;
  /// The latest address that was seen to have SAs, if they all had a cipher. Their last packets leave after them.
  std::optional<IpAddress> encrypting;
  SightingRing ring;
};

}  // namespace pcscf::daemon
