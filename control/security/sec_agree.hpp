// Security-Client, Security-Server and Security-Verify (RFC 3329, TS 33.203 annex H).
#pragma once

#include <optional>

#include "common/plane/sa_set.hpp"
#include "control/context.hpp"
#include "control/sip/message.hpp"
#include "control/sip/writer.hpp"

namespace pcscf::control {

/// The kind of SAs that was agreed.
struct Protection {
  AlgorithmPair algorithms;
  EspMode mode = EspMode::transport;
  bool one_pair = false;
  /// The pairs in our Security-Server, which the UE echoes for as long as it has the SAs, whatever has become of the
  /// configuration: a 1, and then four bits for each. 0 stands for the present list.
  uint64_t announced = 0;

  static constexpr uint64_t most_announced = (uint64_t{2} << 4 * std::size(algorithm_pairs)) - 1;
};

/// What we took from a UE's Security-Client.
struct Offer {
  Protection protection;
  ProtectedPorts ports;
  /// Of the whole header, whatever its spacing and the order of its parameters.
  uint64_t fingerprint = 0;
};

/// The complete entry in `mode` whose algorithms come first in our order.
std::optional<Offer> choose_offer(const Context& context, const sip::MessageIndex& request, EspMode mode);

/// Whether Security-Client has any entry for ipsec-3gpp in `mode`, and any for the mechanism `name`.
bool offers_mode(const sip::MessageIndex& request, EspMode mode);
bool offers_mechanism(const sip::MessageIndex& request, std::string_view name);

/// Whether Require or Proxy-Require asks for sec-agree.
bool requires_agreement(const sip::MessageIndex& request);

/// The algorithm pairs in Security-Client, as text that is safe inside a quoted string.
void describe_offers(sip::Writer& out, const sip::MessageIndex& request);

/// The header line that goes with a set of SAs.
void write_security_server(sip::Writer& out, const IpsecSettings& settings, const Protection& chosen,
                           const ProtectedPorts& ours);
/// The header lines for a refusal: our mechanisms and algorithms, without ports.
void write_security_server(sip::Writer& out, const Settings& settings, EspMode mode);

/// Whether Security-Verify has the entries that `write_security_server` wrote, in order and with the same values.
bool verifies(const Context& context, const sip::MessageIndex& request, const Protection& chosen,
              const ProtectedPorts& ours);

/// The same three for TLS, where there is nothing to choose.
inline constexpr std::string_view tls_security_server = "Security-Server: tls;q=0.1\r\n";
bool verifies_tls(const sip::MessageIndex& request);
uint64_t offer_fingerprint(const Context& context, const sip::MessageIndex& request);

}  // namespace pcscf::control
