// One entry of a Security-Client, Security-Server or Security-Verify header.
#pragma once

#include <string_view>

#include "common/plane/sa_set.hpp"
#include "common/secret/fingerprint.hpp"

namespace pcscf::control {

std::string_view mode_name(EspMode mode);
/// Absent parameters have the defaults of TS 33.203 annex H.
struct Mechanism {
  std::string_view name;
  std::string_view alg;
  std::string_view ealg = "null";
  std::string_view prot = "esp";
  std::string_view mod = "trans";
  ProtectedPorts ports;
  uint16_t q_thousandths = 0;
  /// A hash, independent of their order, of the parameters that are unknown, repeated or unreadable. 0 for none.
  uint64_t others = 0;
  bool malformed = false;
  /// It has RFC 3329 appendix A's spi, port1 and port2 in place of the four of annex H.
  bool one_pair = false;

  static Mechanism parse(std::string_view value, const HashKey& key);

  /// ipsec-3gpp with ESP in `mode`.
  bool is_esp(EspMode mode) const;
  bool has_ports_and_spis() const;
  bool uses(AlgorithmPair pair) const;
  void add_to(Fingerprint& fingerprint) const;
};

}  // namespace pcscf::control
