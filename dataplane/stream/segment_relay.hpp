// Carries the segments of connections inside ESP between their SAs and the kernel.
//
// The kernel tells connections apart by addresses and ports, but two SA sets can have the same, and a UE comes back on
// the same after a restart. So the kernel never sees the UE's port. Each connection gets a port of its own in its
// place, its alias, and only segments of that connection's set are given it.
#pragma once

#include "dataplane/shard/egress.hpp"
#include "dataplane/stream/connection.hpp"
#include "dataplane/wire/tcp.hpp"

namespace pcscf::dataplane {

class SegmentRelay {
 public:
  /// More than the ten segments that a sender begins with.
  static constexpr size_t max_early_segments = 16;

  SegmentRelay(ShardContext& context, const SaTable& sets, Egress& egress)
      : context_(context), sets_(sets), egress_(egress) {}

  /// For a segment that the connection's own set has authenticated.
  Refusal to_kernel(Connection& connection, TcpSegment segment);
  /// Once the connection has its socket.
  void release_early(Connection& connection);
  Refusal to_ue(Connection& connection, TcpSegment segment);

  /// Answers a segment that came on `flow` and has no connection (RFC 9293 3.10.7.1).
  void refuse(const Flow& flow, const TcpSegment& segment);
  /// For a connection whose sequence numbers we do not know. The UE answers with an ACK that has them (RFC 9293
  /// 3.10.7.4), which is then refused.
  void probe(const Flow& flow);
  /// Makes the kernel and the UE forget the connection at once, so that its ports are free at both ends.
  void reset(Connection& connection);

 private:
  Refusal write_to_twin(const Connection& connection, TcpSegment segment);
  void send(const Flow& flow, TcpSegment segment);
  size_t room_of(const Connection& connection) const {
    return egress_.segment_room(*sets_.find(connection.protection.set));
  }

  ShardContext& context_;
  const SaTable& sets_;
  Egress& egress_;
};

}  // namespace pcscf::dataplane
