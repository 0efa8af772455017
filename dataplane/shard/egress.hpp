// The way out: UDP, ESP, routing and fragmentation.
#pragma once

#include <string_view>

#include "dataplane/shard/neighbour_output.hpp"

namespace pcscf::dataplane {

class Egress {
 public:
  Egress(ShardContext& context, EspProcessor& esp, Outbox& outbox);

  /// Copies the message into a buffer, which goes to the ESP engine or on to its port.
  Refusal send(const Flow& flow, std::string_view message);
  /// Takes a buffer back from the engine.
  Refusal send_sealed(Buffer buffer);

  void adopt(const Tables& tables);
  void expire() { neighbours_.expire(); }

 private:
  Refusal send_clear(const Flow& flow, std::string_view message);
  Refusal send_protected(const Flow& flow, std::string_view message);
  Refusal loop_back(const Flow& flow, std::string_view message);
  Refusal send_ip(const Flow& flow, Protocol protocol, Buffer payload);
  void send_packet(const NextHop& hop, const IpHeader& header, Buffer payload);
  uint32_t next_ipv4_id(const IpAddress& destination);

  ShardContext& context_;
  EspProcessor& esp_;
  Outbox& outbox_;
  NeighbourOutput neighbours_;
  std::shared_ptr<const RoutesBySide> routes_ = std::make_shared<RoutesBySide>();
  uint64_t id_multiplier_;
  std::array<uint16_t, 256> ipv4_ids_{};
};

}  // namespace pcscf::dataplane
