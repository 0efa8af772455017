// The ports, links and twins that all shards share.
#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "dataplane/dpdk/ethernet_port.hpp"
#include "dataplane/host/claimed_interface.hpp"
#include "dataplane/host/twin.hpp"
#include "dataplane/ip/screen.hpp"
#include "dataplane/link/device_plan.hpp"
#include "dataplane/link/gate.hpp"
#include "dataplane/link_status.hpp"

namespace pcscf::dataplane {

using PortIndex = uint8_t;

struct Attachment {
  Attachment(const DevicePlan& plan, size_t number, const Mempool& pool);

  std::string device;
  /// Set for a kernel interface, whose frames may come from this host with their checksums unfinished.
  std::unique_ptr<ClaimedInterface> claim;
  EthernetPort port;
};

struct Link {
  PortIndex port;
  uint16_t vlan;
  Twin twin;
};

class Network {
 public:
  /// Throws std::runtime_error.
  Network(const Settings& settings, const std::vector<DevicePlan>& plans, const Mempool& pool);

  const Screen& screen() const { return screen_; }
  bool is_paired() const { return paired_; }
  Gate& gate() { return gate_; }
  const std::deque<Attachment>& ports() const { return ports_; }
  const std::vector<Link>& links() const { return links_; }
  const Link& link_of(Side side) const { return links_[screen_.link_of(side)]; }
  uint16_t mtu_of(Side side) const { return mtus_[static_cast<size_t>(side)]; }

  std::optional<LinkIndex> find_link(PortIndex port, uint16_t vlan) const {
    for (size_t index = 0; index < links_.size(); ++index) {
      if (links_[index].port == port && links_[index].vlan == vlan) return static_cast<LinkIndex>(index);
    }
    return std::nullopt;
  }

  /// Frames that all ports have lost to full receive queues. One thread may ask.
  uint64_t missed_frames();
  std::string describe() const;
  std::vector<LinkStatus> link_status() const;

 private:
  void add_link(PortIndex port, uint16_t vlan, const std::string& twin, int mtu);

  Screen screen_;
  bool paired_;
  Gate gate_;
  std::array<uint16_t, 2> mtus_;
  std::deque<Attachment> ports_;
  std::vector<Link> links_;
};

}  // namespace pcscf::dataplane
