// Decides from addresses and ports alone what may come in, and where it goes.
#pragma once

#include <array>
#include <bitset>
#include <vector>

#include "common/plane/flow.hpp"
#include "dataplane/settings.hpp"
#include "dataplane/wire/udp.hpp"

namespace pcscf::dataplane {

/// A link is a port and a VLAN. Link 0 is the access side's; the core side has link 1 unless it shares link 0.
using LinkIndex = uint8_t;

inline bool sides_share_link(const Settings& settings) {
  return settings.access.device == settings.core.device && settings.access.vlan == settings.core.vlan;
}

enum class Consumer : uint8_t { esp, esp_in_udp, access_sip, core_sip, twin };

class Screen {
 public:
  explicit Screen(const Settings& settings);

  LinkIndex link_of(Side side) const { return side == Side::core ? core_link_ : 0; }
  bool has_address(Side side, const IpAddress& address) const;
  bool is_own(const IpAddress& address) const {
    return has_address(Side::access, address) || has_address(Side::core, address);
  }
  bool takes_sip(Side side, const Endpoint& local) const;
  bool is_protected(Port port) const { return protected_ports_[number(port)]; }

  /// For every IP packet from the wire, fragment or not.
  Refusal check_addresses(LinkIndex link, const IpHeader& header) const;
  Refusal check_arp(LinkIndex link, ConstBytes arp) const;
  /// For a whole packet whose addresses have passed.
  Refusal classify(const IpPacket& packet, Consumer& consumer) const;
  /// For what the kernel sends through a twin.
  Refusal check_outgoing(const EthernetFrame& frame) const;

 private:
  struct Service {
    std::vector<IpAddress> addresses;
    std::vector<Port> sip_ports;
  };

  bool belongs_to_other_link(LinkIndex link, const IpAddress& address) const;

  std::array<Service, 2> sides_;
  LinkIndex core_link_;
  bool nat_traversal_;
  std::bitset<65536> protected_ports_;
};

}  // namespace pcscf::dataplane
