// Gathers a turn's frames and hand-overs, so that each port and each other shard gets them in one burst.
#pragma once

#include <vector>

#include "dataplane/shard/context.hpp"

namespace pcscf::dataplane {

class Outbox {
 public:
  /// Frames that a port does not take are offered again, up to this many and for this long.
  static constexpr size_t max_unsent = 512;
  static constexpr Duration patience{100};

  explicit Outbox(ShardContext& context);
  Outbox(const Outbox&) = delete;
  Outbox& operator=(const Outbox&) = delete;
  ~Outbox();

  void transmit(PortIndex port, Buffer frame);
  void hand_over(unsigned shard, Errand errand, Buffer buffer);

  /// Returns whether anything left.
  bool flush();

 private:
  struct PortQueue {
    const EthernetPort* port;
    std::vector<rte_mbuf*> frames;
    Time last_progress;
  };

  void withhold(PortQueue& queue);
  bool flush_port(PortQueue& queue);
  void flush_shard(unsigned shard);

  ShardContext& context_;
  std::vector<PortQueue> ports_;
  std::vector<std::vector<rte_mbuf*>> shards_;
  uint64_t waiting_shards_ = 0;  ///< A bit for each.
};

}  // namespace pcscf::dataplane
