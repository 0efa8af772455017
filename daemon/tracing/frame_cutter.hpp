// Decides how much of a frame may be captured.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "common/plane/frame_tap.hpp"
#include "dataplane/wire/ip.hpp"

namespace pcscf::daemon {

/// Keys cannot be found with certainty in a piece of a message or in a compressed one. So a frame stays whole only if
/// it is encrypted, or is one plain datagram that can be masked. Of the others, the headers are kept.
class FrameCutter {
 public:
  struct Cut {
    /// How much of the IP payload is kept.
    size_t size = 0;
    /// It is a UDP datagram with text.
    bool has_text = false;
  };

  /// `encrypts` says that every SA at the UE's address has a cipher.
  Cut cut(Direction direction, const dataplane::IpPacket& packet, bool encrypts);

 private:
  /// For each direction, the IP identifier of the latest ESP in UDP that began with a first fragment.
  std::array<std::optional<uint32_t>, 2> tunnelled_;
};

}  // namespace pcscf::daemon
