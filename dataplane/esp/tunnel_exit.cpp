#include "dataplane/esp/tunnel_exit.hpp"

namespace pcscf::dataplane {

Refusal TunnelExit::unwrap(SaTable::Inbound sa, EspPayload& payload, Time now) {
  const SaSet& set = *esp_.table().find(sa.set);
  const EtherType type = set.ue_address.is_v4() ? EtherType::ipv4 : EtherType::ipv6;
  IpPacket inner;
  if (const Refusal refusal = parse_ip(type, std::exchange(payload.bytes, {}), inner)) return refusal;
  // SA-38.
  if (inner.source != set.ue_address || inner.destination != set.local_address) return Counter::nat_wrong_inner_address;
  if (inner.is_fragment()) {
    // UEs behind one NAT have the same addresses, and must not add to each other's datagrams.
    const uint64_t scope = uint64_t{sa.set.generation} << 32 | sa.set.slot << 1 | sa.pair;
    const Bytes whole = fragments_.add(inner, now, scope);
    if (whole.empty()) return {};
    if (const Refusal refusal = parse_ip(type, whole, inner)) return refusal;
    if (inner.is_fragment()) return Counter::ip_bad_extension;
  }
  payload = {inner.protocol, inner.payload};
  return esp_.check_ports(sa, payload);
}

}  // namespace pcscf::dataplane
