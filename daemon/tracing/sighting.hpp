// A message or a frame that a shard has seen.
#pragma once

#include <chrono>
#include <string>

#include "common/plane/flow.hpp"
#include "common/plane/frame_tap.hpp"

namespace pcscf::daemon {

struct SightingHead {
  /// Since 1970.
  std::chrono::microseconds time{};
  Direction direction{};
  bool is_frame = false;
  /// For a message.
  Flow flow;
  /// Before a frame was cut.
  uint32_t whole_size = 0;
  /// Where readable text begins, if that is before the end.
  uint32_t text_offset = 0;

  const Endpoint& source() const { return direction == Direction::in ? flow.remote : flow.local; }
  const Endpoint& destination() const { return direction == Direction::in ? flow.local : flow.remote; }
};

struct Sighting : SightingHead {
  /// With its keys masked.
  std::string bytes;
};

}  // namespace pcscf::daemon
