// Sees the frames of the ports.
#pragma once

#include <cstdint>
#include <span>

namespace pcscf {

enum class Direction : uint8_t { in, out };

class FrameTap {
 public:
  virtual ~FrameTap() = default;
  /// On the thread of the shard that received or sends the frame. It must not wait.
  virtual void on_frame(Direction direction, std::span<const uint8_t> frame) = 0;
};

}  // namespace pcscf
