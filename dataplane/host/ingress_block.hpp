// An nftables chain that drops what arrives on an interface, after packet sockets have seen it.
#pragma once

#include <optional>

#include "dataplane/host/interface.hpp"
#include "dataplane/host/netlink.hpp"

namespace pcscf::dataplane {

/// The kernel removes the chain when the returned socket closes, so also if the process is killed. Empty if the kernel
/// lacks nftables. Throws std::runtime_error if another process has blocked the interface.
std::optional<NetlinkSocket> block_ingress(const Interface& interface);

}  // namespace pcscf::dataplane
