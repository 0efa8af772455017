#include "dataplane/host/interface.hpp"

#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <fstream>

namespace pcscf::dataplane {

Interface::Interface(std::string name)
    : name_(std::move(name)),
      socket_(opened(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), "a socket")),
      index_(static_cast<int>(if_nametoindex(name_.c_str()))) {
  if (index_ == 0) {
    throw std::runtime_error("there is no network interface \"" + name_ +
                             "\"; a device is an interface that `ip link` lists, a PCI address or a DPDK vdev string");
  }
}

unsigned Interface::flags() const { return static_cast<uint16_t>(control(SIOCGIFFLAGS, "read the flags").ifr_flags); }

void Interface::set_flags(unsigned flags) const {
  ifreq request{};
  request.ifr_flags = static_cast<short>(flags);
  control(SIOCSIFFLAGS, "set the flags", request);
}

int Interface::mtu() const { return control(SIOCGIFMTU, "read the MTU").ifr_mtu; }

void Interface::set_mtu(int mtu) const {
  ifreq request{};
  request.ifr_mtu = mtu;
  control(SIOCSIFMTU, "set the MTU", request);
}

bool Interface::is_ethernet() const {
  return control(SIOCGIFHWADDR, "read the MAC address").ifr_hwaddr.sa_family == ARPHRD_ETHER;
}

void Interface::set_mac(const MacAddress& mac) const {
  ifreq request{};
  request.ifr_hwaddr.sa_family = ARPHRD_ETHER;
  std::memcpy(request.ifr_hwaddr.sa_data, mac.data(), mac.size());
  control(SIOCSIFHWADDR, "set the MAC address", request);
}

std::optional<int> Interface::sysctl(const char* family, const char* key) const {
  int value = 0;
  if (std::ifstream(sysctl_path(family, key)) >> value) return value;
  return std::nullopt;
}

bool Interface::set_sysctl(const char* family, const char* key, int value) const {
  std::ofstream file(sysctl_path(family, key));
  return static_cast<bool>(file << value << std::flush);
}

std::optional<uint32_t> Interface::ethtool(uint32_t command, uint32_t value) const {
  ethtool_value setting{command, value};
  ifreq request{};
  request.ifr_data = reinterpret_cast<char*>(&setting);
  if (try_control(SIOCETHTOOL, request)) return setting.data;
  return std::nullopt;
}

unsigned Interface::receive_queues() const {
  ethtool_channels channels{.cmd = ETHTOOL_GCHANNELS};
  ifreq request{};
  request.ifr_data = reinterpret_cast<char*>(&channels);
  return try_control(SIOCETHTOOL, request) ? std::max(1U, channels.rx_count + channels.combined_count) : 1;
}

bool Interface::try_control(unsigned long command, ifreq& request) const {
  name_.copy(request.ifr_name, IFNAMSIZ - 1);
  return ioctl(socket_.get(), command, &request) == 0;
}

ifreq Interface::control(unsigned long command, const char* action, ifreq request) const {
  if (try_control(command, request)) return request;
  const int error = errno;
  throw_system_error(std::string("cannot ") + action + " of " + name_, error);
}

std::string Interface::sysctl_path(const char* family, const char* key) const {
  return std::string("/proc/sys/net/") + family + "/conf/" + name_ + '/' + key;
}

}  // namespace pcscf::dataplane
