// A shard's SigComp, between the access side's transports and the receiver.
#pragma once

#include "dataplane/fast_path.hpp"
#include "dataplane/shard/egress.hpp"
#include "dataplane/sigcomp/endpoint.hpp"

namespace pcscf::dataplane {

/// RFC 5049 5: the first byte of a datagram or a connection tells. The core side has no SigComp.
inline bool begins_compressed(Side side, std::string_view text) {
  return sigcomp::is_sigcomp(sigcomp::bytes_of(text)) && side == Side::access;
}

class Compression {
 public:
  Compression(ShardContext& context, Egress& egress, const SigcompSettings& settings);

  /// Delivers a datagram, compressed or not.
  void take_datagram(const Flow& flow, std::string_view datagram, Receiver& receiver) {
    if (begins_compressed(flow.side, datagram)) return take_compressed(flow, datagram, receiver);
    receiver.on_message(flow, datagram);
  }
  /// What to send for a message whose flow asks for SigComp. It is the message itself if the peer has no room for it.
  std::string_view pack_datagram(const Flow& flow, std::string_view message);

  /// Delivers the message of the first record in `stream`, if there is one. A NACK is the caller's to send.
  sigcomp::Received take_record(Flow flow, std::string_view stream, sigcomp::StreamCursor& cursor, Receiver& receiver);
  /// The record for any message on a connection that carries SigComp. Empty if the peer has no room for it.
  std::string_view pack_record(const Flow& flow, std::string_view message);
  /// How a NACK would name what was last packed; 0 if it had no compartment.
  uint64_t last_packed() const { return endpoint_.last_sent(); }

  bool open(CompartmentNumber compartment);
  void close(CompartmentNumber compartment);
  std::optional<CompartmentSummary> inspect(CompartmentNumber compartment) const;
  CounterView counters() const { return endpoint_.counters().view(); }

 private:
  void take_compressed(Flow flow, std::string_view datagram, Receiver& receiver);
  /// Completes `flow` as that of a compressed message. None if SigComp is turned off.
  std::optional<sigcomp::Source> identify(Flow& flow, Receiver& receiver);
  void deliver(const Flow& flow, const sigcomp::Received& received, Receiver& receiver);

  ShardContext& context_;
  Egress& egress_;
  const bool enabled_;
  HashKey source_key_;
  sigcomp::Endpoint endpoint_;
  /// The compartment, not yet open, of the message that is being delivered.
  CompartmentNumber awaited_ = CompartmentNumber::none;
};

}  // namespace pcscf::dataplane
