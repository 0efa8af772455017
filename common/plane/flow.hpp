// The way a message came or goes.
#pragma once

#include <cstdint>

#include "common/net/address.hpp"
#include "common/plane/sa_set.hpp"

namespace pcscf {

enum class Side : uint8_t { access, core };
enum class Transport : uint8_t { udp, tcp, tls };

/// Names one connection, across all shards, and is never used again.
enum class StreamId : uint64_t { none = 0 };

enum class Coding : uint8_t {
  plain,
  sigcomp,
  /// On departure: plain, because the peer did not answer SigComp. A connection that we began with SigComp is replaced,
  /// unless the peer has used SigComp on it too.
  plain_again,
};

/// Names a SigComp compartment on one shard. Chosen by the control plane, from 1 to its limit on UEs.
enum class CompartmentNumber : uint32_t { none = 0 };

/// The largest SIP message taken or sent, on any transport.
inline constexpr size_t max_message_size = 32 * 1024;

struct Flow {
  Side side = Side::access;
  Transport transport = Transport::udp;
  Endpoint local;
  Endpoint remote;
  /// On arrival: the set whose SA authenticated the message, with addresses and ports already checked against it.
  /// On departure: the set to protect it with; if that is gone the message is dropped, never sent in clear.
  SaSetId sa_set;
  /// For TCP and TLS. On departure `none` means any connection to `remote`, opened if there is none.
  StreamId stream = StreamId::none;
  /// How the message was, or is to be, on the wire. A connection that began in plain text stays so.
  Coding coding = Coding::plain;
  /// With SigComp: the compartment of the UE at the other end, if the flow proves who that is. It need not be open.
  CompartmentNumber compartment = CompartmentNumber::none;

  bool operator==(const Flow&) const = default;
};

}  // namespace pcscf
