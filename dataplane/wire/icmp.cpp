#include "dataplane/wire/icmp.hpp"

#include <netinet/in.h>

#include "dataplane/wire/checksum.hpp"

namespace pcscf::dataplane {

std::optional<TooBig> parse_too_big(const IpPacket& packet) {
  const ConstBytes bytes = packet.payload;
  const bool v4 = packet.source.is_v4();
  // The ICMP header, the quoted IP header, and eight bytes after that.
  if (packet.protocol != (v4 ? Protocol::icmp : Protocol::icmpv6) || bytes.size() < (v4 ? 36 : 56)) return std::nullopt;
  const uint8_t* const quoted = &bytes[8];
  if (v4) {
    if (bytes[0] != 3 || bytes[1] != 4 || ones_sum(bytes) != 0xffff) return std::nullopt;
    return TooBig{IpAddress::from_v4(quoted + 12), IpAddress::from_v4(quoted + 16), Protocol{quoted[9]},
                  load16(&bytes[6])};
  }
  if (bytes[0] != 2 || load16(&bytes[4]) != 0 ||
      ones_sum(bytes, pseudo_header_sum(packet.source, packet.destination, packet.protocol, bytes.size())) != 0xffff) {
    return std::nullopt;
  }
  const TooBig report{IpAddress::from_v6(quoted + 8), IpAddress::from_v6(quoted + 24),
                      Protocol{quoted[6] == IPPROTO_FRAGMENT ? quoted[40] : quoted[6]}, load16(&bytes[6])};
  return report.source.is_v4() || report.destination.is_v4() ? std::nullopt : std::optional(report);
}

}  // namespace pcscf::dataplane
