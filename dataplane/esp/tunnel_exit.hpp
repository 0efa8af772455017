// The IP packets inside UDP-encapsulated tunnels (TS 33.203 M.7).
#pragma once

#include "dataplane/esp/esp_processor.hpp"
#include "dataplane/ip/reassembler.hpp"

namespace pcscf::dataplane {

class TunnelExit {
 public:
  static constexpr uint32_t max_datagrams = 256;

  TunnelExit(const EspProcessor& esp, Counters& counters, Random& random)
      : esp_(esp), fragments_(counters, random, max_datagrams) {}

  /// Replaces the IP packet that `sa` has just opened by its UDP or TCP segment, checked against the SA and valid until
  /// the next call. While a datagram lacks fragments, the bytes are left empty.
  Refusal unwrap(SaTable::Inbound sa, EspPayload& payload, Time now);
  void expire(Time now) { fragments_.expire(now); }
  void report_losses(Reassembler::LossReport report) { fragments_.report_losses(std::move(report)); }

 private:
  const EspProcessor& esp_;
  Reassembler fragments_;
};

}  // namespace pcscf::dataplane
