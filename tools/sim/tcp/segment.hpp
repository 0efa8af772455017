// TCP segments (RFC 9293 3.1). The only option read or written is the maximum segment size.
#pragma once

#include <optional>
#include <string_view>

#include "common/plane/flow.hpp"
#include "dataplane/wire/bytes.hpp"

namespace pcscf::sim {

struct Segment {
  enum Flag : uint8_t { fin = 1, syn = 2, rst = 4, psh = 8, ack = 16 };

  uint32_t sequence = 0;
  uint32_t acknowledged = 0;
  uint8_t flags = 0;
  uint16_t window = 0;
  /// 0 for no such option.
  uint16_t mss = 0;
  std::string_view data;

  bool has(Flag flag) const { return (flags & flag) != 0; }
  size_t wire_size() const { return (mss != 0 ? 24 : 20) + data.size(); }
};

/// Fills `out`, which has `segment.wire_size()` bytes.
void write_segment(dataplane::Bytes out, const Flow& flow, const Segment& segment);
/// `arrival` brings the addresses and gets the ports. None if the header or the checksum is wrong.
std::optional<Segment> read_segment(dataplane::ConstBytes bytes, Flow& arrival);

}  // namespace pcscf::sim
