// Security-Client, Security-Server and Security-Verify (RFC 3329, TS 33.203 annex H).
#pragma once

#include <optional>

#include "common/plane/sa_set.hpp"
#include "control/context.hpp"
#include "control/sip/message.hpp"
#include "control/sip/writer.hpp"

namespace pcscf::control {

/// What we took from a UE's Security-Client.
struct Offer {
  AlgorithmPair algorithms;
  ProtectedPorts ports;
  /// Of the whole header, whatever its spacing and the order of its parameters.
  uint64_t fingerprint = 0;
};

/// The complete entry whose algorithms come first in our order.
std::optional<Offer> choose_offer(const Context& context, const sip::MessageIndex& request);

/// The algorithm pairs in Security-Client, as text that is safe inside a quoted string.
void describe_offers(sip::Writer& out, const sip::MessageIndex& request);

/// The header line that goes with a set of SAs.
void write_security_server(sip::Writer& out, const IpsecSettings& settings, AlgorithmPair chosen,
                           const ProtectedPorts& ours);
/// The header line for a refusal: algorithms only.
void write_security_server(sip::Writer& out, const IpsecSettings& settings);

/// Whether Security-Verify has the entries that `write_security_server` wrote, in order and with the same values.
bool verifies(const Context& context, const sip::MessageIndex& request, AlgorithmPair chosen,
              const ProtectedPorts& ours);

}  // namespace pcscf::control
