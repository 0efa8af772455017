// UDP (RFC 768), and the little of TCP's header that it has in common.
#pragma once

#include "dataplane/wire/ip.hpp"

namespace pcscf::dataplane {

inline constexpr size_t udp_header_size = 8;

struct PortPair {
  Port source = Port::none;
  Port destination = Port::none;

  bool operator==(const PortPair&) const = default;
};

/// The ports of a UDP or TCP header, of which at least four bytes are there.
inline PortPair ports_of(ConstBytes segment) { return {Port{load16(&segment[0])}, Port{load16(&segment[2])}}; }

struct UdpDatagram {
  PortPair ports;
  Bytes payload;
};

/// Checks the length and the checksum, which only IPv4 may leave out.
Refusal parse_udp(const IpAddress& source, const IpAddress& destination, Bytes bytes, UdpDatagram& datagram);

/// Fills in the first `udp_header_size` bytes of `datagram`, whose payload is in place.
void write_udp(Bytes datagram, const Endpoint& source, const Endpoint& destination);

/// The same around ESP, whose IPv4 checksum is left at zero (RFC 3948 2.1).
void write_esp_udp(Bytes datagram, const Endpoint& source, const Endpoint& destination);

/// A sender that leaves a UDP or TCP checksum to its device puts the pseudo-header's sum in the field, and a virtual
/// link passes that on. Completes such a checksum and returns true. A correct one that has this value stays the same.
bool complete_partial_checksum(const IpPacket& packet);

}  // namespace pcscf::dataplane
