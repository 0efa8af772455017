// A kernel interface taken over for the fast path.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "dataplane/host/interface.hpp"
#include "dataplane/host/netlink.hpp"

namespace pcscf::dataplane {

/// Brings the interface up, and keeps the kernel from receiving, answering or merging packets on it: Linux would
/// otherwise accept there what is meant for a twin's addresses. The destructor puts every setting back.
class ClaimedInterface {
 public:
  /// Throws std::runtime_error.
  ClaimedInterface(const std::string& name, int mtu, bool carries_vlans);

  const Interface& interface() const { return interface_; }

 private:
  /// Runs its steps, last first, also when the constructor fails halfway.
  struct Undo {
    ~Undo();
    std::vector<std::function<void()>> steps;
  };

  void require_unused() const;
  bool change_sysctl(const char* family, const char* key, int value);
  void clear_offloads(uint32_t get_command, uint32_t set_command, uint32_t mask);

  Interface interface_;
  std::optional<NetlinkSocket> ingress_block_;
  Undo undo_;
};

}  // namespace pcscf::dataplane
