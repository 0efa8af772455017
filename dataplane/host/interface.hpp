// The settings of one kernel network interface.
#pragma once

#include <net/if.h>

#include <optional>
#include <string>

#include "dataplane/host/descriptor.hpp"
#include "dataplane/wire/ethernet.hpp"

namespace pcscf::dataplane {

/// A function that returns no success throws std::system_error.
class Interface {
 public:
  explicit Interface(std::string name);

  const std::string& name() const { return name_; }
  int index() const { return index_; }

  unsigned flags() const;
  void set_flags(unsigned flags) const;
  int mtu() const;
  void set_mtu(int mtu) const;
  bool is_ethernet() const;
  void set_mac(const MacAddress& mac) const;

  /// /proc/sys/net/`family`/conf/NAME/`key`. Containers often have these read-only, or no IPv6.
  std::optional<int> sysctl(const char* family, const char* key) const;
  bool set_sysctl(const char* family, const char* key, int value) const;

  /// One of ethtool's single-value commands.
  std::optional<uint32_t> ethtool(uint32_t command, uint32_t value = 0) const;
  unsigned receive_queues() const;

 private:
  bool try_control(unsigned long command, ifreq& request) const;
  ifreq control(unsigned long command, const char* action, ifreq request = {}) const;
  std::string sysctl_path(const char* family, const char* key) const;

  std::string name_;
  Descriptor socket_;
  int index_;
};

}  // namespace pcscf::dataplane
