// The way out: UDP, ESP, routing and fragmentation.
#pragma once

#include <string_view>

#include "dataplane/ip/path_mtus.hpp"
#include "dataplane/shard/neighbour_output.hpp"

namespace pcscf::dataplane {

class Egress {
 public:
  Egress(ShardContext& context, EspProcessor& esp, Outbox& outbox);

  /// Copies the message into a buffer, which goes to the ESP engine or on to its port.
  Refusal send(const Flow& flow, std::string_view message);
  /// The same for a TCP segment, in ESP.
  Refusal send_segment(const Flow& flow, ConstBytes segment);
  /// The largest TCP segment, header included, that reaches a set's UE unfragmented.
  size_t segment_room(const SaSet& set) const;
  void learn_path_mtu(const IpAddress& ue, uint16_t mtu);
  /// Takes a buffer back from the engine.
  Refusal send_sealed(Buffer buffer);

  void adopt(const Tables& tables);
  void expire() { neighbours_.expire(); }

 private:
  Refusal send_clear(const Flow& flow, std::string_view message);
  /// `fill` writes the `size` bytes of the datagram or segment.
  template <class Fill>
  Refusal send_protected(const Flow& flow, Protocol protocol, size_t size, Fill fill);
  size_t mtu_towards(Side side, const IpAddress& destination, const Route* route) const;
  Refusal loop_back(const Flow& flow, std::string_view message);
  Refusal send_ip(const Flow& flow, Protocol protocol, Buffer payload);
  void send_packet(const NextHop& hop, const IpHeader& header, Buffer payload);
  uint32_t next_ipv4_id(const IpAddress& destination);

  ShardContext& context_;
  EspProcessor& esp_;
  Outbox& outbox_;
  NeighbourOutput neighbours_;
  std::shared_ptr<const RoutesBySide> routes_ = std::make_shared<RoutesBySide>();
  PathMtus path_mtus_;
  uint64_t id_multiplier_;
  std::array<uint16_t, 256> ipv4_ids_{};
};

}  // namespace pcscf::dataplane
