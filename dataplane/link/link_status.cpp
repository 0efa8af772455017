// How each side is attached, for the operator.
#include <mutex>
#include <system_error>

#include "dataplane/link/network.hpp"

namespace pcscf::dataplane {
namespace {

// DPDK's af_packet and af_xdp ports claim a link whatever the kernel knows.
bool has_carrier(const Attachment& attachment) {
  if (!attachment.claim) return attachment.port.has_link();
  try {
    return (attachment.claim->interface().flags() & IFF_RUNNING) != 0;
  } catch (const std::system_error&) {
    return false;  // The interface is gone.
  }
}

}  // namespace

std::vector<LinkStatus> Network::link_status() const {
  // A driver expects one such question at a time.
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  std::vector<LinkStatus> sides;
  for (const Side side : {Side::access, Side::core}) {
    const Link& link = link_of(side);
    const Attachment& attachment = ports_[link.port];
    sides.push_back({side == Side::access ? "access" : "core", attachment.device.substr(0, attachment.device.find(',')),
                     attachment.port.driver(), link.twin.interface().name(), link.vlan, mtu_of(side),
                     attachment.port.queues(), has_carrier(attachment)});
  }
  return sides;
}

}  // namespace pcscf::dataplane
