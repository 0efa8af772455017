// The user part of our Path and Record-Route URIs (RFC 5626 5.2). It leads to a UE and its shard, reveals nothing
// about either, and depends only on the token key: it stays valid across a restart and a change of shard count.
#pragma once

#include <optional>
#include <string_view>

#include "common/net/address.hpp"
#include "common/secret/secret.hpp"
#include "control/sip/writer.hpp"

namespace pcscf::control {

/// Names one private identity at one address. The top byte is the address's bucket. An emergency registration has
/// SAs of its own (TS 33.203 6.1), and so another key.
uint64_t make_ue_key(const HashKey& key, const IpAddress& address, std::string_view private_identity, bool emergency);
/// The same for a UE without IPsec, which is named by where it sends from.
uint64_t make_ue_key(const HashKey& key, const Flow& arrival);
constexpr uint8_t bucket_of_ue_key(uint64_t ue_key) { return static_cast<uint8_t>(ue_key >> 56); }

/// Names one address of record among a UE's registrations. Never 0.
uint64_t make_binding_key(const HashKey& key, std::string_view address_of_record, bool emergency);

/// "p", the UE key, the binding key and a MAC for Path; "d", the UE key and a MAC for a dialog. All in hexadecimal.
struct FlowToken {
  uint64_t ue_key = 0;
  uint64_t binding_key = 0;  ///< 0 in a dialog's token.
  uint64_t mac = 0;

  static FlowToken sign(const HashKey& key, uint64_t ue_key, uint64_t binding_key = 0);
  /// Reads the form only; see `is_genuine`.
  static std::optional<FlowToken> parse(std::string_view user);

  bool is_path() const { return binding_key != 0; }
  bool is_genuine(const HashKey& key) const { return sign(key, ue_key, binding_key).mac == mac; }
};

sip::Writer& operator<<(sip::Writer& out, const FlowToken& token);

}  // namespace pcscf::control
