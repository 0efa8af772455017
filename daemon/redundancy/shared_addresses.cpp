#include "daemon/redundancy/shared_addresses.hpp"

#include <linux/rtnetlink.h>
#include <netinet/in.h>
#include <netpacket/packet.h>

#include <algorithm>

#include "dataplane/wire/checksum.hpp"
#include "dataplane/wire/ip.hpp"

namespace pcscf::daemon {
namespace {

using dataplane::EtherType;
using dataplane::MacAddress;

struct Announcement {
  MacAddress destination;
  EtherType type;
  std::vector<uint8_t> payload;

  void add(dataplane::ConstBytes bytes) {
    for (const uint8_t byte : bytes) payload.push_back(byte);
  }
};

// RFC 5227 2.3: a request with the address as both sender and target.
Announcement gratuitous_arp(const IpAddress& address, const MacAddress& mac) {
  Announcement arp{{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}, EtherType::arp, {0, 1, 8, 0, 6, 4, 0, 1}};
  arp.add(mac);
  arp.add(address.bytes());
  arp.add(MacAddress{});
  arp.add(address.bytes());
  return arp;
}

// RFC 4861 7.2.6: to all nodes, with the Override flag and a hop limit of 255.
Announcement unsolicited_advertisement(const IpAddress& address, const MacAddress& mac) {
  constexpr size_t header_size = 40;
  constexpr uint8_t size = 32;
  const IpAddress all_nodes = *IpAddress::parse("ff02::1");
  Announcement packet{{0x33, 0x33, 0, 0, 0, 1}, EtherType::ipv6, {0x60, 0, 0, 0, 0, size, IPPROTO_ICMPV6, 255}};
  packet.add(address.bytes());
  packet.add(all_nodes.bytes());
  packet.add(std::array<uint8_t, 8>{136, 0, 0, 0, 0x20});
  packet.add(address.bytes());
  packet.add(std::array<uint8_t, 2>{2, 1});
  packet.add(mac);
  const uint16_t sum =
      dataplane::ones_sum(std::span(packet.payload).subspan(header_size),
                          dataplane::pseudo_header_sum(address, all_nodes, dataplane::Protocol::icmpv6, size));
  dataplane::store16(&packet.payload[header_size + 2], sum ^ 0xffffU);
  return packet;
}

}  // namespace

SharedAddresses::SharedAddresses(const dataplane::Settings& settings, const dataplane::FastPath& fast_path)
    : changes_(NETLINK_ROUTE, RTMGRP_IPV4_IFADDR | RTMGRP_IPV6_IFADDR),
      questions_(NETLINK_ROUTE),
      frames_(dataplane::opened(socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "a packet socket")) {
  for (const Side side : {Side::access, Side::core}) {
    for (const Prefix& prefix : (side == Side::access ? settings.access : settings.core).addresses) {
      addresses_.push_back({prefix.address, fast_path.twin(side)});
    }
  }
}

bool SharedAddresses::are_here() {
  if (changes_.read_notifications([this](const dataplane::NetlinkMessage&) { known_ = false; }) != 0) known_ = false;
  if (known_) return here_;

  std::vector<Shared> missing = addresses_;
  const dataplane::NetlinkRequest dump(RTM_GETADDR, NLM_F_DUMP, ifaddrmsg{});
  known_ = 0 == questions_.exchange(dump.bytes(), [&](const dataplane::NetlinkMessage& message) {
    const auto index = static_cast<int>(message.header<ifaddrmsg>().ifa_index);
    const auto address = dataplane::address_in(message.attributes_after(sizeof(ifaddrmsg))[IFA_ADDRESS]);
    std::erase_if(missing,
                  [&](const Shared& shared) { return shared.twin.index == index && shared.address == address; });
  });
  if (known_) here_ = missing.empty();
  return here_;
}

void SharedAddresses::announce() const {
  for (const auto& [address, twin] : addresses_) {
    const Announcement frame =
        address.is_v4() ? gratuitous_arp(address, twin.mac) : unsolicited_advertisement(address, twin.mac);
    sockaddr_ll to{.sll_family = AF_PACKET,
                   .sll_protocol = htons(static_cast<uint16_t>(frame.type)),
                   .sll_ifindex = twin.index,
                   .sll_halen = sizeof(MacAddress)};
    std::ranges::copy(frame.destination, to.sll_addr);
    sendto(frames_.get(), frame.payload.data(), frame.payload.size(), 0, reinterpret_cast<sockaddr*>(&to), sizeof to);
  }
}

}  // namespace pcscf::daemon
