// The simulated PCRF on a link, with a TCP of its own.
#pragma once

#include <vector>

#include "tools/sim/pcrf/pcrf.hpp"
#include "tools/sim/program/records.hpp"
#include "tools/sim/tcp/tcp_stack.hpp"
#include "tools/sim/wire/link.hpp"

namespace pcscf::sim {

class PcrfServer : private TcpUser {
 public:
  struct Surroundings {
    Link& link;
    Observer& observer;
    Random& random;
    RecordFile& trace;
    const Micros& clock;
  };

  PcrfServer(const IpAddress& address, uint16_t mtu, const Surroundings& around);

  void on_segment(const Flow& arrival, const Segment& segment) { tcp_.on_segment(arrival, segment); }
  /// Sends the answers since the last call, in as few segments as they fit.
  void flush(Time now);
  void reset_all() { tcp_.reset_all(); }

  const Pcrf& pcrf() const { return pcrf_; }

 private:
  void send_segment(const Flow& flow, const Segment& segment) override;
  SynPolicy on_syn(const Flow& /*arrival*/) override { return SynPolicy::accept; }
  void on_message(const Flow& arrival, std::string_view message) override;
  void on_undelivered(const Flow& /*flow*/, std::string_view /*message*/, uint32_t /*tag*/) override {}
  void trace(bool sent, const Flow& flow, std::string_view message);

  Surroundings around_;
  Pcrf pcrf_;
  TcpStack tcp_;
  std::vector<std::pair<Flow, std::string>> unsent_;
};

}  // namespace pcscf::sim
