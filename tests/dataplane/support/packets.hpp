// Packets and SA sets for tests.
#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "common/plane/flow.hpp"
#include "common/secret/random.hpp"
#include "dataplane/settings.hpp"
#include "dataplane/wire/udp.hpp"

namespace pcscf::dataplane {

using Octets = std::vector<uint8_t>;

inline IpAddress address(std::string_view text) { return IpAddress::parse(text).value(); }
inline Prefix prefix(std::string_view text) { return Prefix::parse(text).value(); }
inline Endpoint endpoint(std::string_view text, uint16_t port) { return {address(text), Port{port}}; }
inline void PrintTo(Counter counter, std::ostream* out) { *out << counter_info[static_cast<size_t>(counter)].name; }

Octets from_hex(std::string_view hex);
/// Letters that differ from place to place, so that a misplaced part shows.
std::string text_of_size(size_t size);

Octets udp_datagram(const Endpoint& source, const Endpoint& destination, std::string_view text);
Octets ip_packet(const IpHeader& header, ConstBytes payload);
Octets udp_packet(const Endpoint& source, const Endpoint& destination, std::string_view text);
std::vector<Octets> ip_fragments(const IpHeader& header, ConstBytes payload, size_t mtu);
/// To the broadcast address.
Octets ethernet_frame(ConstBytes packet, uint16_t vlan = 0);

/// Access 192.0.2.1 and 2001:db8:a::1 on access0, core 198.51.100.1 and 2001:db8:c::1 on core0.
Settings lab_settings();

/// Our ports are 5100 (client) and 6100 (server), the UE's 7001 and 7002. SPIs and keys follow from `id`.
SaSetSpec sa_set_spec(SaSetId id, const IpAddress& ue, AlgorithmPair algorithms = {});
/// From our client port to the UE's server port.
Flow flow_to_ue(const SaSetSpec& spec);
/// From the UE's client port to our server port.
Flow flow_from_ue(const SaSetSpec& spec);

}  // namespace pcscf::dataplane
