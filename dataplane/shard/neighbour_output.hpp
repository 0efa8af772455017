// Addresses frames to their next hop, and holds them while the kernel resolves it.
#pragma once

#include <array>
#include <vector>

#include "dataplane/shard/outbox.hpp"

namespace pcscf::dataplane {

class NeighbourOutput {
 public:
  static constexpr size_t max_held = 1024;
  /// The fragments of the largest message fit twice.
  static constexpr size_t max_held_for_one = 128;
  static constexpr Duration hold_time = std::chrono::seconds(3);

  NeighbourOutput(ShardContext& context, Outbox& outbox);

  /// Puts an Ethernet header before the IP packet in `buffer`.
  void send(const NextHop& hop, EtherType type, Buffer buffer);
  /// Sends what the new table resolves.
  void adopt(std::shared_ptr<const NeighbourTable> table);
  /// Drops what has waited too long, and asks again for the rest.
  void expire();

 private:
  struct Held {
    NextHop hop;
    Time deadline;
    Buffer frame;
  };
  struct Request {
    NextHop hop;
    Time repeat_after;
  };

  void transmit(const Neighbour& neighbour, Buffer frame);
  void hold(const NextHop& hop, Buffer frame);
  void request(const NextHop& hop);

  ShardContext& context_;
  Outbox& outbox_;
  std::shared_ptr<const NeighbourTable> table_ = std::make_shared<NeighbourTable>();
  std::vector<Held> held_;                     ///< Oldest first.
  std::array<Request, 1024> last_requests_{};  ///< By the low bits of the address.
};

}  // namespace pcscf::dataplane
