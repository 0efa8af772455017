// The S-CSCF between two phones, as a stateless proxy (RFC 3261 16.11).
#pragma once

#include "control/sip/splice.hpp"
#include "tools/sim/core/registrar.hpp"

namespace pcscf::sim {

/// A request leaves by the transport that it came by, so one that its sender will not repeat cannot be lost here.
/// The functions for requests return empty, or the status to refuse with.
class Router {
 public:
  Router(Output& output, const Endpoint& address) : output_(output), address_(address) {}

  /// Sends an initial request, or its CANCEL or ACK, along the callee's Path (TS 24.229 5.4.3.3).
  std::string_view deliver(const Flow& arrival, const sip::Message& request, const Binding& callee,
                           std::string_view number);
  /// Sends a request within a dialog to the Route after ours.
  std::string_view follow_route(const Flow& arrival, const sip::Message& request);
  void relay_response(const sip::Message& response);

 private:
  std::string_view forward(const Flow& arrival, const sip::Message& request, sip::Splice& splice,
                           std::string_view next_hop);
  void send(Transport transport, const Endpoint& destination, StreamId stream, sip::Splice& splice);

  Output& output_;
  Endpoint address_;
};

}  // namespace pcscf::sim
