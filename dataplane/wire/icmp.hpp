// "Fragmentation needed" (RFC 1191) and "packet too big" (RFC 4443 3.2).
#pragma once

#include "dataplane/wire/ip.hpp"

namespace pcscf::dataplane {

/// The addresses and the protocol are those of the packet that did not fit.
struct TooBig {
  IpAddress source;
  IpAddress destination;
  Protocol protocol;
  uint16_t mtu;
};

/// Empty if the whole packet `packet` is anything else.
std::optional<TooBig> parse_too_big(const IpPacket& packet);

}  // namespace pcscf::dataplane
