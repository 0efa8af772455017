// Frames to and from the kernel.
#pragma once

#include "dataplane/shard/outbox.hpp"

namespace pcscf::dataplane {

class TwinTraffic {
 public:
  /// Each write is a system call, so a flood must not take the shard's time. The limit holds for each link apart, and
  /// for each kind apart. TCP on the core side carries many UEs' messages, and gets four times as much.
  static constexpr unsigned max_frames_per_millisecond = 128;

  enum class Kind : uint8_t { other, arp_or_icmpv6, core_tcp, pair, wanted };

  TwinTraffic(ShardContext& context, Outbox& outbox) : context_(context), outbox_(outbox) {}

  Refusal to_kernel(LinkIndex link, const EthernetHeader& header, ConstBytes payload, Kind kind);
  /// Sends on what the kernel has written to the twin, up to a burst. Returns how many frames there were.
  size_t from_kernel(LinkIndex link);

 private:
  Refusal forward(const Link& link, Buffer buffer);

  ShardContext& context_;
  Outbox& outbox_;
  Time period_{};
  std::array<std::array<unsigned, 5>, 2> written_{};
};

}  // namespace pcscf::dataplane
