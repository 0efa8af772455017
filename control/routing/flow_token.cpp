#include "control/routing/flow_token.hpp"

#include "common/plane/sharding.hpp"
#include "common/secret/fingerprint.hpp"
#include "control/sip/syntax.hpp"

namespace pcscf::control {

// The leading letters keep the uses of the key apart.

uint64_t make_ue_key(const HashKey& key, const IpAddress& address, std::string_view private_identity, bool emergency) {
  return uint64_t{bucket_of(address)} << 56 | fingerprint(key, emergency ? 'U' : 'u', address, private_identity) >> 8;
}

uint64_t make_ue_key(const HashKey& key, const Flow& arrival) {
  const auto& [address, port] = arrival.remote;
  return uint64_t{bucket_of(address)} << 56 | fingerprint(key, 'a', address, port, arrival.transport) >> 8;
}
uint64_t make_binding_key(const HashKey& key, std::string_view address_of_record, bool emergency) {
  return fingerprint(key, emergency ? 'B' : 'b', address_of_record) | 1;
}

FlowToken FlowToken::sign(const HashKey& key, uint64_t ue_key, uint64_t binding_key) {
  return {ue_key, binding_key, fingerprint(key, 't', ue_key, binding_key)};
}

std::optional<FlowToken> FlowToken::parse(std::string_view user) {
  const bool path = user.size() == 49 && user.front() == 'p';
  if (!path && (user.size() != 33 || user.front() != 'd')) return std::nullopt;
  const auto ue_key = sip::parse_hex(user.substr(1, 16));
  const auto binding_key = path ? sip::parse_hex(user.substr(17, 16)) : 0;
  const auto mac = sip::parse_hex(user.substr(user.size() - 16));
  if (!ue_key || !binding_key || !mac) return std::nullopt;
  return FlowToken{*ue_key, *binding_key, *mac};
}

sip::Writer& operator<<(sip::Writer& out, const FlowToken& token) {
  out << (token.is_path() ? 'p' : 'd') << sip::Hex{token.ue_key};
  if (token.is_path()) out << sip::Hex{token.binding_key};
  return out << sip::Hex{token.mac};
}

}  // namespace pcscf::control
